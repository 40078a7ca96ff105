/* Checks each case of tests/samples/library/ against the answer that stands beside it. */
#include "core.h"

#include "graphs/verdict.h"
#include "program/load/source.h"

enum { SECONDS = 60, FEWEST_CASES = 10 };

static bool has_answer(GraphTask task, const char *model, const char *answer)
{
    g_autoptr(json_t) record = json_object();

    assert_true(model_named(model, &task.model, NULL));
    graph_verdict(&task, record);
    g_autofree char *found =
        g_strjoin(" ", record_text(record, "verdict"), record_text(record, "failure"),
                  record_text(json_object_get(record, "counterexample"), "summary"),
                  record_text(record, "error"), record_text(record, "undecided"), NULL);
    bool is_right = strcmp(answer, "holds") == 0
                        ? record_is(record, "verdict", "holds")
                        : !record_is(record, "verdict", "holds") && strstr(found, answer) != NULL;
    if (!is_right)
        print_error("%s: expected '%s', not '%s'\n", task.label, answer, found);
    return is_right;
}

/* The file is built once. Its main runs the case that it is given as the program's name. */
static void check_cases(const char *compiler, const char *name)
{
    g_autofree char *installed = g_find_program_in_path(compiler);
    if (installed == NULL) {
        print_message("there is no %s\n", compiler);
        return;
    }
    g_setenv("FENCELINE_CC", compiler, TRUE);
    g_autofree char *path = g_build_filename(g_getenv("ROOT"), "tests/samples/library", name, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(ProgramSource) source = program_source_load(path, NULL, &error);
    g_autofree char *library = source ? program_build_for_checking(source, NULL, &error) : NULL;
    if (library == NULL)
        assert_string_equal(error->message, "");

    g_autofree char *text = read_file(path);
    g_autoptr(GRegex) line =
        g_regex_new("^CASE\\((\\w+)\\) // (\\w+) (.*)$", G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    int cases = 0, wrong = 0;
    for (g_regex_match(line, text, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL), cases++) {
        g_auto(GStrv) words = g_match_info_fetch_all(match);
        GraphTask task = {.library = library,
                          .label = words[1],
                          .fence = FENCE_AS_WRITTEN,
                          .seconds = SECONDS,
                          .workers = 1};
        wrong += !has_answer(task, words[2], words[3]);
    }
    assert_true(cases >= FEWEST_CASES);
    assert_int_equal(wrong, 0);
}

UNIT_TEST(threads_and_waiting)
{
    check_cases("gcc", "waiting.c");
}

UNIT_TEST(memory_and_strings)
{
    check_cases("gcc", "memory.c");
}

UNIT_TEST(standard_cxx)
{
    check_cases("gcc", "standard.cpp");
}

UNIT_TEST(c_under_clang)
{
    check_cases("clang", "waiting.c");
    check_cases("clang", "memory.c");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_and_waiting),
        cmocka_unit_test(memory_and_strings),
        cmocka_unit_test(standard_cxx),
        cmocka_unit_test(c_under_clang),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
