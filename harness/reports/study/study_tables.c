#include "reports/study/study_tables.h"

#include "base/text.h"
#include "reports/analysis/tally.h"
#include "reports/analysis/verdicts.h"
#include "reports/format/labels.h"
#include "reports/page/exhibit.h"

static void add_test_cell(Table *table, const json_t *runs)
{
    Tally tally = tally_test(runs);
    table_add(table,
              tally.unexpected ? TONE_BAD
              : tally.hits > 0 ? TONE_NOTABLE
                               : TONE_PLAIN,
              "%s%s", tally_count(tally).text, tally.oversubscribed ? " *" : "");
}

static void add_lock_cell(Table *table, const json_t *runs)
{
    Tally tally = tally_lock(runs);
    Cell outcome = tally_outcome(tally);
    bool counted = tally.hits > 0 && !tally.crashed;
    Formatted share = show_share(tally.hits, tally.tries);
    table_add(table, outcome.tone, "%s",
              tally.stalled ? "stalled"
              : counted     ? share.text
                            : outcome.text);
}

/* A row for each subject, and a column for each --fence value in use. */
static void print_by_fence(const json_t *records, const char *kind, const char *title,
                           void (*add_cell)(Table *, const json_t *), FILE *stream)
{
    g_autoptr(json_t) runs = records_where(records, "kind", kind);
    g_autoptr(GPtrArray) names = records_values(runs, "name");
    g_autoptr(GPtrArray) fences = g_ptr_array_new();
    g_autoptr(Table) table = table_new(kind, NULL);
    if (names->len == 0)
        return;
    g_ptr_array_sort(names, compare_strings);
    g_autoptr(json_t) columns = fence_groups(runs);
    FOR_EACH (column, columns) {
        const char *fence = record_text(json_array_get(column, 0), "fence");
        /* A short study runs most variants for Peterson's lock alone. */
        if (records_variety(column, "name") < MIN(names->len, 2))
            continue;
        g_autofree char *heading = g_strconcat(">", fence, NULL);
        table_add_column(table, heading);
        g_ptr_array_add(fences, (void *)fence);
    }
    for (guint i = 0; i < names->len; i++) {
        table_add(table, TONE_PLAIN, "%s", (char *)names->pdata[i]);
        for (guint j = 0; j < fences->len; j++) {
            g_autoptr(json_t) cell =
                records_where(runs, "name", names->pdata[i], "fence", fences->pdata[j]);
            if (json_array_size(cell) > 0)
                add_cell(table, cell);
            else
                table_add(table, TONE_FAINT, NOT_MEASURED);
        }
    }
    fprintf(stream, "%s\n", title);
    table_print(table, stream);
    fputc('\n', stream);
}

/* A row for each test that was checked without fences, and a column for each model. */
static void print_allowed(const json_t *records, FILE *stream)
{
    g_autoptr(json_t) checks = test_checks(records);
    g_autoptr(json_t) unfenced = records_where(checks, "fence", "none");
    g_autoptr(json_t) rows = records_grouped(unfenced, "name");
    g_autoptr(GPtrArray) models = records_values(unfenced, "model");
    g_autoptr(Table) table = table_new("litmus", NULL);
    if (models->len == 0)
        return;
    for (guint i = 0; i < models->len; i++)
        table_add_column(table, models->pdata[i]);
    FOR_EACH (row, rows) {
        table_add_text(table, record_text(json_array_get(row, 0), "name"));
        for (guint i = 0; i < models->len; i++) {
            const char *observation =
                record_text(records_first(row, "model", models->pdata[i]), "observation");
            table_add_cell(table, !*observation ? (Cell){NOT_MEASURED, TONE_FAINT}
                                  : g_str_equal(observation, "Never")
                                      ? (Cell){"forbidden", TONE_PLAIN}
                                      : (Cell){"allowed", TONE_NOTABLE});
        }
    }
    fputs("That outcome without fences, by each model (tso is x86's):\n", stream);
    table_print(table, stream);
    fputc('\n', stream);
}

void study_tables_print(const json_t *records, FILE *stream)
{
    print_by_fence(records, "litmus",
                   "Runs with the outcome asked about (*: unlikely, as threads shared a CPU):",
                   add_test_cell, stream);
    print_allowed(records, stream);
    print_by_fence(records, "lock",
                   "Share of hunted entries that overlapped another:", add_lock_cell, stream);
}
