/* The threads of a test in assembly: a table with a column for each. */
#include "litmus/load/parser.h"

static void parse_row(Assembler *threads, int count)
{
    Scanner *scanner = threads->scanner;
    int line = scanner->token.line;
    int column = 0;
    do
        asm_read_cell(&threads[column++]);
    while (column < count && scan_accept(scanner, "|"));
    if (scan_at(scanner, "|") || (scan_at(scanner, ";") && column < count))
        scan_fail(scanner, line, "this row does not have one column for each of the %d threads",
                  count);
    scan_expect(scanner, ";");
}

void parse_thread_table(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    do
        parse_thread_name(parser);
    while (scan_accept(scanner, "|"));
    scanner->hash_is_symbol = parser->test->dialect == DIALECT_AARCH64;
    scan_expect(scanner, ";");

    int count = parser->test->thread_count;
    Assembler threads[TEST_THREAD_LIMIT];
    for (int i = 0; i < count; i++)
        threads[i] = parser_assembler(parser, &parser->test->threads[i]);
    g_autoptr(GString) echo = g_string_new(NULL);
    scanner->echo = echo;
    while (count > 0 && !at_final_condition(parser))
        parse_row(threads, count);
    scanner->echo = NULL;
    scanner->hash_is_symbol = false;
    for (int i = 0; i < count; i++)
        asm_finish(&threads[i]);
}
