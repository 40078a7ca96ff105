#include "litmus/load/parse.h"

#include "base/files.h"
#include "litmus/load/columns.h"
#include "litmus/load/parser.h"
#include "litmus/load/refence.h"

#include <string.h>

enum { NAME_LIMIT = 250 };

static char *take_word(Scanner *scanner)
{
    scanner->rest += strspn(scanner->rest, " \t");
    size_t length = strcspn(scanner->rest, " \t\n");
    scanner->rest += length;
    return g_strndup(scanner->rest - length, length);
}

static void parse_dialect(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    scan_skip_space(scanner);
    g_autofree char *word = take_word(scanner);
    for (Dialect dialect = 0; dialect < DIALECT_COUNT; dialect++) {
        if (g_ascii_strcasecmp(word, DIALECT_NAMES[dialect]) == 0) {
            parser->test->dialect = dialect;
            return;
        }
    }
    if (*word == '\0')
        scan_fail(scanner, 1, "expected an architecture and a name, such as 'X86_64 SB'");
    else
        scan_fail(scanner, scanner->line,
                  "the architecture '%.40s' is not supported, only X86_64, X86 and C", word);
}

static void parse_name(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    char *name = take_word(scanner);
    if (*name == '\0')
        scan_fail(scanner, scanner->line, "expected the test's name after the architecture");
    if (strlen(name) > NAME_LIMIT)
        scan_fail(scanner, scanner->line, "the name is longer than the limit of %d characters",
                  NAME_LIMIT);
    if (strcmp(name, "--") == 0) { /* stands for the file's name */
        g_free(name);
        name = g_path_get_basename(scanner->label);
    }
    if (g_str_has_suffix(name, ";"))
        name[strlen(name) - 1] = '\0';
    if (has_suffix(name, ".litmus") && strlen(name) > strlen(".litmus"))
        name[strlen(name) - strlen(".litmus")] = '\0';
    parser->test->name = name;
}

static void parse_summary(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    const char *start = scanner->rest + 1;
    const char *end = strchr(start, '"');
    if (end == NULL) {
        scan_fail(scanner, scanner->line, "this quotation is never closed");
        return;
    }
    for (const char *at = start; at < end; at++)
        scanner->line += *at == '\n';
    if (parser->test->summary == NULL)
        parser->test->summary = g_strdelimit(g_strndup(start, (size_t)(end - start)), "\n", ' ');
    scanner->rest = end + 1;
}

/* Passes the summary and the `Key=value` lines, whose values may hold any character. */
static void parse_preamble(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    for (scan_skip_space(scanner); *scanner->rest != '{'; scan_skip_space(scanner)) {
        if (*scanner->rest == '\0') {
            scan_fail(scanner, MAX(scanner->line - 1, 1),
                      "expected the initial state, in braces, but the file ends");
            return;
        }
        size_t word = strcspn(scanner->rest, "=\"{ \t\n");
        const char *after = scanner->rest + word + strspn(scanner->rest + word, " \t");
        if (*scanner->rest == '"')
            parse_summary(parser);
        else
            scanner->rest += *after == '=' ? strcspn(scanner->rest, "\n") : word;
    }
    scan_next(scanner);
}

static void check_threads_exist(Parser *parser)
{
    for (int i = parser->test->thread_count; i < TEST_THREAD_LIMIT; i++)
        if (parser->thread_lines[i] > 0)
            scan_fail(&parser->scanner, parser->thread_lines[i], "there is no thread P%d", i);
}

/* What was not declared is an int, or as wide as its widest use. */
static IntType inferred_type(int widest, uint64_t initial)
{
    bool fits = int_convert(initial, TYPE_INT) == initial || initial <= UINT32_MAX;
    return widest == 8 || !fits ? TYPE_WORD : TYPE_INT;
}

static void lay_out_memory(Test *test)
{
    for (Location *at = test->locations; at < test->locations + test->location_count; at++) {
        if (at->type.size == 0)
            at->type = inferred_type(at->widest, at->initial[0]);
        at->word = test->words;
        at->words = (at->length * at->type.size + 7) / 8;
        test->words += at->words;
    }
    test->memory = g_new0(uint64_t, (size_t)test->words + 1);
    for (int i = 0; i < test->location_count; i++) {
        const Location *location = &test->locations[i];
        int size = location->type.size;
        for (int element = 0; element < location->length; element++)
            memory_write(test, test->memory, location_address(i) + (uint64_t)(element * size), size,
                         location->initial[element]);
    }
}

static void type_variables(ThreadCode *program, Dialect dialect)
{
    for (Register *at = program->variables; at < program->variables + program->variable_count;
         at++) {
        if (at->type.base.size == 0)
            at->type.base = inferred_type(at->widest, at->initial);
        if (dialect == DIALECT_C)
            at->initial = int_convert(at->initial, type_stored(at->type));
    }
}

static void finish(Test *test)
{
    lay_out_memory(test);
    for (int i = 0; i < test->thread_count; i++)
        if (test->threads[i].variable_count > 0)
            type_variables(&test->threads[i], test->dialect);
    test_settle_columns(test);
    for (int i = 0; i < test->thread_count; i++) {
        program_refence(&test->threads[i], test->dialect, test->fence);
        program_seal(&test->threads[i]);
    }
}

Test *test_parse(const char *label, const char *text, Fence fence, GError **error)
{
    g_autoptr(Test) test = g_new0(Test, 1);
    test->label = g_strdup(label);
    test->fence = fence;
    test->filter = g_array_new(FALSE, FALSE, sizeof(Term));
    test->formula = g_array_new(FALSE, FALSE, sizeof(Term));
    Parser parser = {.scanner = {.label = label, .rest = text, .line = 1}, .test = test};
    parse_dialect(&parser);
    parse_name(&parser);
    parse_preamble(&parser);
    parse_initial_state(&parser);
    if (test->dialect == DIALECT_C)
        parse_c_threads(&parser);
    else
        parse_x86_threads(&parser);
    check_threads_exist(&parser);
    parse_final_condition(&parser);
    if (parser.scanner.error != NULL) {
        g_propagate_error(error, parser.scanner.error);
        return NULL;
    }
    finish(test);
    return g_steal_pointer(&test);
}
