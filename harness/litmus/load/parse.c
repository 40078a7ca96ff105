#include "litmus/load/parse.h"

#include "base/files.h"
#include "base/text.h"
#include "litmus/load/columns.h"
#include "litmus/load/features.h"
#include "litmus/load/kernel.h"
#include "litmus/load/mapping.h"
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

static void refuse_first_word(Scanner *scanner, const char *word)
{
    const char *names[DIALECT_COUNT + 1] = {NULL};
    for (Dialect dialect = 0; dialect < DIALECT_COUNT; dialect++)
        names[dialect] = DIALECTS[dialect].name;
    static const char *const SOURCE_ENDINGS[] = {".c", ".h", ".cc", ".cpp", ".cxx", ".hpp"};
    for (size_t i = 0; i < G_N_ELEMENTS(SOURCE_ENDINGS); i++)
        if (has_suffix(scanner->label, SOURCE_ENDINGS[i]))
            scan_fail(scanner, scanner->line,
                      "this is source code, not a litmus test (did you mean 'fenceline lock %s', "
                      "or for a program 'fenceline stress %s'?)",
                      scanner->label, scanner->label);
    if (has_suffix(scanner->label, ".cat") || has_suffix(scanner->label, ".cfg"))
        scan_fail(scanner, scanner->line,
                  "this is a memory model, not a litmus test (did you mean '--model %s'?)",
                  scanner->label);
    g_autofree char *suggestion = strlen(word) > 3 ? text_suggestion(word, names) : g_strdup("");
    scan_fail(scanner, scanner->line,
              "the architecture '%.40s' is not supported, only X86_64, X86, AArch64, RISCV and C%s",
              word, suggestion);
}

static void parse_dialect(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    scan_skip_space(scanner);
    g_autofree char *word = take_word(scanner);
    for (Dialect dialect = 0; dialect < DIALECT_COUNT; dialect++) {
        if (g_ascii_strcasecmp(word, DIALECTS[dialect].name) == 0) {
            parser->test->dialect = dialect;
            return;
        }
    }
    if (*word == '\0')
        scan_fail(scanner, 1, "expected an architecture and a name, such as 'X86_64 SB'");
    else
        refuse_first_word(scanner, word);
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

/* herd7 lets a comment here stay open, and ends it at the line that opens the initial state. */
static void skip_preamble_space(Scanner *scanner)
{
    Scanner ahead = *scanner;
    ahead.error = NULL;
    scan_skip_space(&ahead);
    const char *state = ahead.error != NULL ? strstr(scanner->rest, "\n{") : NULL;
    g_clear_error(&ahead.error);
    for (; state != NULL && scanner->rest < state; scanner->rest++)
        scanner->line += *scanner->rest == '\n';
    scan_skip_space(scanner);
}

/* Passes the summary and the `Key=value` lines, whose values may hold any character. */
static void parse_preamble(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    for (skip_preamble_space(scanner); *scanner->rest != '{'; skip_preamble_space(scanner)) {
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

static void type_variables(ThreadCode *code, Dialect dialect)
{
    for (Register *at = code->variables; at < code->variables + code->variable_count; at++) {
        if (at->type.base.size == 0)
            at->type.base = inferred_type(at->widest, at->initial);
        if (dialect == DIALECT_C)
            at->initial = int_convert(at->initial, type_stored(at->type));
    }
}

static void finish(Test *test, const LoadOptions *options)
{
    if (test->dialect == DIALECT_C)
        kernel_read_expected(test);
    if (test->is_kernel)
        kernel_widen(test);
    lay_out_memory(test);
    for (int i = 0; i < test->thread_count; i++)
        if (test->threads[i].variable_count > 0)
            type_variables(&test->threads[i], test->dialect);
    test_settle_columns(test);
    for (int i = 0; i < test->thread_count; i++) {
        thread_refence(test, i, options);
        if (test->target != NULL)
            code_map_to(&test->threads[i], test->target);
        code_seal(&test->threads[i]);
    }
}

Test *test_load(const char *label, const char *text, const LoadOptions *options, GError **error)
{
    g_autoptr(Test) test = g_new0(Test, 1);
    test->label = g_strdup(label);
    test->text = g_strdup(text);
    test->fence = options->fence;
    test->macros = options->macros;
    test->filter = g_array_new(FALSE, FALSE, sizeof(Term));
    test->formula = g_array_new(FALSE, FALSE, sizeof(Term));
    Parser parser = {
        .scanner = {.label = label, .rest = text, .line = 1}, .test = test, .options = options};
    parse_dialect(&parser);
    test->target = test->dialect == DIALECT_C ? options->target : NULL;
    parse_name(&parser);
    parse_preamble(&parser);
    Scanner at_initial_state = parser.scanner;
    parse_initial_state(&parser);
    DIALECTS[test->dialect].parse_threads(&parser);
    check_threads_exist(&parser);
    parse_final_condition(&parser);
    refuse_unmodelled_features(&parser, at_initial_state);
    if (parser.scanner.error != NULL) {
        g_propagate_error(error, parser.scanner.error);
        return NULL;
    }
    finish(test, options);
    return g_steal_pointer(&test);
}

Test *test_parse(const char *label, const char *text, Fence fence, GError **error)
{
    return test_load(label, text, &(LoadOptions){.fence = fence}, error);
}
