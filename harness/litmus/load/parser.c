#include "litmus/load/parser.h"

#include "litmus/load/x86.h"

#include <string.h>

int parser_location(Parser *parser, const Token *name)
{
    Test *test = parser->test;
    int found = test_find_location(test, name->text);
    if (found != NONE)
        return found;
    if (test->location_count == LOCATION_LIMIT) {
        scan_fail(&parser->scanner, name->line, "more locations than the limit of %d",
                  LOCATION_LIMIT);
        return 0;
    }
    test->locations[test->location_count] =
        (Location){.name = g_strdup(name->text), .length = 1, .initial = g_new0(uint64_t, 1)};
    return test->location_count++;
}

int parser_variable(Parser *parser, ThreadCode *program, const char *name)
{
    int index = program_variable(program, name);
    if (index == NONE)
        scan_fail(&parser->scanner, parser->scanner.token.line,
                  "a thread has more variables and intermediate values than the limit of %d",
                  VARIABLE_LIMIT);
    return MAX(index, 0);
}

int parser_temporary(Parser *parser, ThreadCode *program, int number)
{
    char name[16];
    g_snprintf(name, sizeof name, "#%d", number);
    return parser_variable(parser, program, name);
}

void parser_add_op(Parser *parser, ThreadCode *program, Op op)
{
    op.statement = program->statement_count;
    program_add_op(program, op);
    if (program->op_count > OP_LIMIT)
        scan_fail(&parser->scanner, parser->scanner.token.line,
                  "a thread has more operations than the limit of %d", OP_LIMIT);
}

void parser_add_statement(Parser *parser, ThreadCode *program, Statement statement)
{
    program_add_statement(program, statement);
    if (program->statement_count > STATEMENT_LIMIT)
        scan_fail(&parser->scanner, statement.line,
                  "a thread has more statements than the limit of %d", STATEMENT_LIMIT);
}

uint64_t parse_value(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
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

int parse_register(Parser *parser, int *thread)
{
    Scanner *scanner = &parser->scanner;
    Token owner = scan_next(scanner);
    *thread = checked_thread(parser, &owner);
    parser->thread_lines[*thread] = owner.line;
    scan_expect(scanner, ":");
    scan_accept(scanner, "%");
    Token token = scan_name(scanner, "a register");
    Dialect dialect = parser->test->dialect;
    const char *name = token.text;
    if (dialect != DIALECT_C) {
        X86Register named = x86_register_named(token.text);
        if (x86_register_exists(named, dialect))
            name = x86_variable_name(named.number, dialect);
        else
            scan_fail(scanner, token.line, "the register '%s' is not supported", token.text);
    }
    return parser_variable(parser, &parser->test->threads[*thread], name);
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
