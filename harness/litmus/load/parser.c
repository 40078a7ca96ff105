#include "litmus/load/parser.h"

static Symbols symbols_of(Test *test)
{
    return (Symbols){test->locations, &test->location_count, &test->has_pointers};
}

int parser_location(Parser *parser, const Token *name)
{
    Symbols symbols = symbols_of(parser->test);
    return symbols_location(&symbols, &parser->scanner, name);
}

Assembler parser_assembler(Parser *parser, ThreadCode *code)
{
    Test *test = parser->test;
    return (Assembler){DIALECTS[test->dialect].isa, &parser->scanner, code, symbols_of(test),
                       .relaxes = test->fence == FENCE_NONE};
}

uint64_t parse_value(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    if (at_register(parser))
        scan_fail(scanner, scanner->token.line,
                  "the address of a label is not supported: self-modifying code and indirect "
                  "branches are not modelled");
    if (!scan_accept(scanner, "&") && scanner->token.kind != TOKEN_NAME)
        return scan_number(scanner);
    Token name = scan_name(scanner, "a location");
    int index = parser_location(parser, &name);
    const Location *location = &parser->test->locations[index];
    uint64_t element = 0;
    if (scan_accept(scanner, "[")) {
        element = scan_number(scanner);
        if (element >= (uint64_t)location->length)
            scan_fail(scanner, name.line, "%s has no such element", name.text);
        scan_expect(scanner, "]");
    }
    parser->test->has_pointers = true;
    return location_address(index) + element * (uint64_t)location->type.size;
}

/* The number in `3` or `P3`; UINT64_MAX for any other token. */
static uint64_t thread_number(const Token *token)
{
    guint64 number = UINT64_MAX;
    if (token->kind == TOKEN_NUMBER)
        return token->number;
    if (g_ascii_toupper(token->text[0]) == 'P')
        g_ascii_string_to_unsigned(token->text + 1, 10, 0, INT32_MAX, &number, NULL);
    return number;
}

bool at_register(const Parser *parser)
{
    return thread_number(&parser->scanner.token) != UINT64_MAX &&
           scan_peek(&parser->scanner).text[0] == ':';
}

static int checked_thread(Parser *parser, const Token *token)
{
    uint64_t number = thread_number(token);
    if (number < TEST_THREAD_LIMIT)
        return (int)number;
    scan_fail(&parser->scanner, token->line, "more threads than the limit of %d",
              TEST_THREAD_LIMIT);
    return 0;
}

static bool is_vector_register(const char *name)
{
    return g_regex_match_simple("^([bhsdqvzp]|[xyz]?mm|za)[0-9]", name, G_REGEX_CASELESS, 0);
}

int parse_register(Parser *parser, int *thread)
{
    Scanner *scanner = &parser->scanner;
    Token owner = scan_next(scanner);
    *thread = checked_thread(parser, &owner);
    parser->thread_lines[*thread] = owner.line;
    scan_expect(scanner, ":");
    scan_accept(scanner, "%");
    Token token = scan_name(scanner, "a register");
    Assembler assembler = parser_assembler(parser, &parser->test->threads[*thread]);
    if (assembler.isa == NULL)
        return asm_variable(&assembler, token.text);
    int number = assembler.isa->register_named(token.text);
    if (number == NONE)
        scan_fail(scanner, token.line, "the register '%s' is not supported%s", token.text,
                  is_vector_register(token.text) ? ": vectors are not modelled" : "");
    return asm_register(&assembler, MAX(number, 0));
}

ThreadCode *parse_thread_name(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    Test *test = parser->test;
    if (scanner->token.kind != TOKEN_NAME ||
        thread_number(&scanner->token) != (uint64_t)test->thread_count) {
        g_autofree char *wanted = g_strdup_printf("the thread P%d", test->thread_count);
        scan_expected(scanner, wanted);
        return &test->threads[0];
    }
    Token name = scan_next(scanner);
    int thread = checked_thread(parser, &name);
    test->thread_count = MAX(test->thread_count, thread + 1);
    return &test->threads[thread];
}
