/* The smallest sets of fences that the checker found, and what they did on the hardware. */
#include "reports/analysis/tally.h"
#include "reports/page/exhibit.h"
#include "reports/sections/sections.h"

static char *lines_text(const json_t *record, const json_t *lines)
{
    GString *text = g_string_new(NULL);
    FOR_EACH (line, lines) {
        g_autofree char *number = g_strdup_printf("%.0f", number_of(line));
        g_string_append_printf(text, "%sline %s: %s", line_index ? "\n" : "", number,
                               record_text(json_object_get(record, "lines"), number));
    }
    return g_string_free(text, FALSE);
}

static void add_row(Table *table, const json_t *record, const char *fences)
{
    table_add_text(table, record_subject(record));
    table_add_text(table, record_text(record, "model"));
    table_add_text(table, fences);
}

static void add_sets(Table *table, const json_t *record)
{
    const json_t *sets = json_object_get(record, "sets");
    FOR_EACH (set, sets) {
        g_autofree char *lines = lines_text(record, set);
        add_row(table, record, *lines ? lines : "none is needed");
    }
    if (json_array_size(sets) == 0) {
        g_autofree char *why =
            g_strconcat(json_is_array(sets) ? "no set is enough. " : "undecided. ",
                        record_text(record, "reason"), record_text(record, "error"), NULL);
        add_row(table, record, why);
    }
    g_autofree char *unneeded = lines_text(record, json_object_get(record, "unneeded"));
    g_autofree char *remark = g_strconcat("there, and not needed:\n", unneeded, NULL);
    if (*unneeded)
        add_row(table, record, remark);
}

static void add_measured(Table *table, const json_t *record)
{
    FOR_EACH (trial, json_object_get(record, "measured")) {
        g_autoptr(GString) lines = g_string_new(NULL);
        FOR_EACH (line, json_object_get(trial, "lines"))
            g_string_append_printf(lines, "%s%.0f", line_index ? ", " : "", number_of(line));
        Tally tally = tally_trial(trial);
        add_row(table, record, lines->len ? lines->str : "none");
        table_add_cell(table, tally_outcome(tally));
        table_add_text(table, tally_count(tally).text);
        table_add_text(table, tally_rate(tally).text);
        table_add_text(table, show_rounded(record_number(trial, "entries_per_second_alone")).text);
        table_add_text(table, show_rounded(record_number(trial, "entries_per_second")).text);
    }
}

void section_fence_sets(Page *page, const json_t *records)
{
    g_autoptr(json_t) searches = records_where(records, "kind", "fences");
    if (json_array_size(searches) == 0)
        return;
    g_autoptr(Table) sets = table_new("lock", "model", "a full fence after", NULL);
    g_autoptr(Table) measured =
        table_new("lock", "model", "fences after lines", "result", ">violations", ">per million",
                  ">entries/s alone", ">entries/s contended", NULL);
    FOR_EACH (record, searches) {
        add_sets(sets, record);
        add_measured(measured, record);
    }
    page_section(page, "Where the fences go");
    exhibit_table(page, "fence-sets", sets, prose("fence-sets"));
    exhibit_table(page, "fence-sets-measured", measured, prose("fence-sets-measured"));
}
