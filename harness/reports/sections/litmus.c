/* Litmus tests: what the hardware showed, against what the models allow. */
#include "reports/analysis/verdicts.h"
#include "reports/execution/test_figures.h"
#include "reports/format/labels.h"
#include "reports/page/exhibit.h"
#include "reports/sections/litmus_tests.h"
#include "reports/sections/sections.h"
#include "reports/study/story.h"

enum { TESTS_DETAILED = 3, TESTS_EXPLAINED = 40 };

static Cell verdict_of(const json_t *runs)
{
    Tally tally = tally_test(runs);
    FOR_EACH (run, runs)
        if (json_array_size(json_object_get(run, "forbidden")) > 0)
            return (Cell){"FORBIDDEN STATE", TONE_BAD};
    if (tally.runs == 0)
        return (Cell){"not run", TONE_FAINT};
    if (!(tally.tries > 0))
        return (Cell){tally.crashed   ? "crashed"
                      : tally.stalled ? "stalled"
                                      : "not run",
                      TONE_NOTABLE};
    const char *expected = record_text(json_array_get(runs, 0), "expected");
    if (!*expected)
        return (Cell){tally.failed ? "undecided, seen" : "undecided, not seen", TONE_FAINT};
    if (g_str_equal(expected, "Never"))
        return tally.failed ? (Cell){"beyond the model", TONE_NOTABLE}
                            : (Cell){"ruled out, not seen", TONE_GOOD};
    return tally.failed ? (Cell){"allowed, seen", TONE_NOTABLE}
                        : (Cell){"allowed, not seen", TONE_PLAIN};
}

static bool any_file(const json_t *records)
{
    g_autoptr(json_t) built_in = records_where(records, "file", "");
    return json_array_size(built_in) < json_array_size(records);
}

static void add_test_row(Table *table, const json_t *test, const GPtrArray *fences, bool files)
{
    const json_t *first = json_array_get(test, 0);
    table_add_text(table, record_text(first, "name"));
    table_add(table, TONE_PLAIN, "%s%s", show_count(record_number(first, "threads")).text,
              tally_test(test).oversubscribed ? "†" : "");
    for (guint i = 0; i < fences->len; i++) {
        g_autoptr(json_t) runs = records_where(test, "fence", fences->pdata[i]);
        table_add_cell(table, verdict_of(runs));
        table_add_text(table, tally_count(tally_test(runs)).text);
        table_add_text(table, tally_rate(tally_test(runs)).text);
    }
    if (files)
        table_add(table, TONE_FAINT, "%s", record_text(first, "file"));
}

static void list_runs(Page *page, const json_t *runs, const json_t *tests)
{
    g_autoptr(Table) table = table_new("test", ">threads", NULL);
    g_autoptr(GPtrArray) fences = records_values(runs, "fence");
    for (guint i = 0; i < fences->len; i++) {
        table_add_grouped_column(table, fences->pdata[i], "outcome", false);
        table_add_grouped_column(table, fences->pdata[i], "seen", true);
        table_add_grouped_column(table, fences->pdata[i], "per million", true);
    }
    bool files = any_file(runs);
    if (files)
        table_add_column(table, "file");
    FOR_EACH (test, tests)
        add_test_row(table, test, fences, files);
    exhibit_table(page, "litmus", table, prose("litmus-table"));
}

static void show_notes(Page *page, const json_t *runs)
{
    enum { NOTES_SHOWN = 8, TESTS_NAMED = 6 };
    g_autoptr(json_t) notes = records_grouped(runs, "note");
    FOR_EACH (group, notes) {
        const char *note = record_text(json_array_get(group, 0), "note");
        if (!*note || group_index >= NOTES_SHOWN)
            continue;
        g_autoptr(GPtrArray) names = records_values(group, "name");
        g_autofree char *list = prose_list(names, TESTS_NAMED);
        page_paragraph(page, "%s: %s", list, note);
    }
}

static void add_observation(Table *table, const json_t *check)
{
    const char *observation = record_text(check, "observation");
    if (!*observation)
        table_add(table, TONE_FAINT, check ? "undecided" : NOT_MEASURED);
    else
        table_add(table, g_str_equal(observation, "Never") ? TONE_GOOD : TONE_NOTABLE, "%s%s%s",
                  observation, record_flag(check, "bounded") ? "*" : "",
                  record_flag(check, "racy") ? ", racy" : "");
}

static void list_checks(Page *page, const json_t *checks)
{
    g_autoptr(Table) table = table_new("test", "fence", NULL);
    g_autoptr(GPtrArray) models = records_values(checks, "model");
    for (guint i = 0; i < models->len; i++)
        table_add_column(table, models->pdata[i]);
    g_autoptr(json_t) rows = records_grouped(checks, "name", "file", "fence");
    FOR_EACH (row, rows) {
        table_add_text(table, record_subject(json_array_get(row, 0)));
        table_add_text(table, record_text(json_array_get(row, 0), "fence"));
        for (guint i = 0; i < models->len; i++)
            add_observation(table, records_first(row, "model", models->pdata[i]));
    }
    exhibit_table(page, "litmus-models", table, prose("litmus-models"));
}

static void show_explanation(Page *page, const json_t *check, bool with_key)
{
    g_autoptr(GPtrArray) figures = test_figures(check);
    g_autofree char *title =
        g_strdup_printf("%s under %s", record_subject(check), record_text(check, "model"));
    page_heading(page, title);
    page_test_program(page, check);
    for (bool first = true; figures->len > 0; first = false)
        exhibit_figure(page, g_ptr_array_steal_index(figures, 0),
                       prose(with_key && first ? "test-graph-key" : "test-graph"));
}

/* Only `explain` looks for a refutation. */
static void show_explanations(Page *page, const json_t *checks)
{
    size_t count = 0;
    FOR_EACH (check, checks)
        if (json_object_get(check, "refutation") != NULL && ++count <= TESTS_EXPLAINED)
            show_explanation(page, check, count == 1);
    if (count > TESTS_EXPLAINED)
        page_prose(page, "executions-left-out", "count",
                   show_count((double)(count - TESTS_EXPLAINED)).text);
}

void section_litmus(Page *page, const json_t *records)
{
    g_autoptr(json_t) runs = records_where(records, "kind", "litmus");
    g_autoptr(json_t) checks = test_checks(records);
    if (json_array_size(runs) + json_array_size(checks) == 0)
        return;
    page_section(page, "Litmus tests");
    page_prose(page, "litmus-intro");
    g_autoptr(json_t) tests = records_grouped(runs, "name", "file");
    g_autofree char *origin = runs_origin(runs, records);
    page_logged_runs(page, runs);
    page_test_outcomes(page, tests, origin);
    list_runs(page, runs, tests);
    show_notes(page, runs);
    FOR_EACH (test, json_array_size(tests) <= TESTS_DETAILED ? tests : NULL) {
        if (story_applies(records) && records_first(test, "name", "SB", "file", ""))
            continue;
        page_heading(page, record_subject(json_array_get(test, 0)));
        page_test_program(page, json_array_get(test, 0));
        page_test_states(page, test);
    }
    list_checks(page, checks);
    show_explanations(page, checks);
}
