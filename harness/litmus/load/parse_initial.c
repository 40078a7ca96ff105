/* The initial state: { x=1; uint64_t y; int t[2]={1,2}; 0:rax=x; } */
#include "litmus/load/parser.h"

static uint64_t parse_initial_value(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    if (!scan_accept(scanner, "ATOMIC_INIT") && !scan_accept(scanner, "ATOMIC_VAR_INIT"))
        return parse_value(parser);
    scan_expect(scanner, "(");
    uint64_t value = parse_value(parser);
    scan_expect(scanner, ")");
    return value;
}

static void parse_register_entry(Parser *parser, Type type)
{
    int thread = 0;
    int index = parse_register(parser, &thread);
    Register *variable = &parser->test->threads[thread].variables[index];
    if (type.base.size > 0)
        variable->type = type;
    if (scan_accept(&parser->scanner, "="))
        variable->initial = parse_initial_value(parser);
}

static void parse_array(Parser *parser, Location *location, int line)
{
    Scanner *scanner = &parser->scanner;
    uint64_t length = scan_number(scanner);
    scan_expect(scanner, "]");
    if (location->type.size == 0 || location->is_array) {
        scan_fail(scanner, line, "declare the array %s once, with a type and all its values",
                  location->name);
        return;
    }
    if (length == 0 || length > (uint64_t)(LOCATION_SIZE_LIMIT / location->type.size)) {
        scan_fail(scanner, line, "the array %s is empty or larger than the limit of %d bytes",
                  location->name, LOCATION_SIZE_LIMIT);
        return;
    }
    g_free(location->initial);
    location->initial = g_new0(uint64_t, length);
    location->length = (int)length;
    location->is_array = true;
    if (!scan_accept(scanner, "="))
        return;
    scan_expect(scanner, "{");
    for (uint64_t i = 0; i < length; i++) {
        location->initial[i] = parse_value(parser);
        scan_expect(scanner, i + 1 < length ? "," : "}");
    }
}

static void parse_location_entry(Parser *parser, Type type)
{
    Scanner *scanner = &parser->scanner;
    if (scan_accept(scanner, "%"))
        scan_fail(scanner, scanner->token.line, "the symbolic register '%%%s' is not supported",
                  scanner->token.text);
    bool bracketed = scan_accept(scanner, "[");
    Token name = scan_name(scanner, "a location or a register");
    if ((scanner->token.kind != TOKEN_SYMBOL || scan_at(scanner, "*")) &&
        scanner->token.kind != TOKEN_END && scanner->token.line == name.line)
        scan_fail(scanner, name.line, "the type '%s' is not supported", name.text);
    Location *location = &parser->test->locations[parser_location(parser, &name)];
    if (bracketed)
        scan_expect(scanner, "]");
    if (type.base.size > 0 && !location->is_array)
        location->type = type_stored(type);
    if (scan_accept(scanner, "["))
        parse_array(parser, location, name.line);
    else if (scan_accept(scanner, "="))
        location->initial[0] = parse_initial_value(parser);
}

static void parse_entry(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    Type type = {0};
    if (at_type(scanner))
        type = parse_type(scanner);
    else if (scan_accept(scanner, "*"))
        type = (Type){TYPE_INT, 1};
    if (type.stars > 0 && parser->test->dialect == DIALECT_X86)
        type = (Type){TYPE_INT, 0}; /* pointers have 32 bits there */
    if (at_register(parser))
        parse_register_entry(parser, type);
    else
        parse_location_entry(parser, type);
}

void parse_initial_state(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    scan_expect(scanner, "{");
    while (scanner->token.kind != TOKEN_END && !scan_at(scanner, "}")) {
        if (scan_accept(scanner, ";"))
            continue;
        parse_entry(parser);
        if (!scan_at(scanner, "}"))
            scan_expect(scanner, ";");
    }
    scan_expect(scanner, "}");
    scan_accept(scanner, ";");
}
