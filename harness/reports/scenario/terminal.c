#include "reports/scenario/terminal.h"

#include "reports/scenario/outcome.h"

#include <math.h>

enum { LINE_WIDTH = 96, HANGING_INDENT = 4 };

static void print_wrapped(FILE *stream, const char *lead, const char *text)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    long column = fprintf(stream, "%s:", lead);
    for (char **word = words; *word; word++) {
        long width = 1 + g_utf8_strlen(*word, -1);
        if (column + width > LINE_WIDTH)
            column = fprintf(stream, "\n%*s", HANGING_INDENT - 1, "") - 1;
        fputc(' ', stream);
        print_toned(stream, TONE_PLAIN, *word);
        column += width;
    }
    fputc('\n', stream);
}

/* Takes the table. */
static void print_exhibit(FILE *stream, const json_t *record, const char *what, Table *table)
{
    if (table_rows(table) > 0) {
        fprintf(stream, "\n%s, %s:\n", record_text(record, "variant"), what);
        table_print(table, stream);
    }
    table_free(table);
}

static Table *steps_table(const json_t *record)
{
    g_autoptr(GPtrArray) actors = outcome_actors(record);
    Table *table = table_new(">time", NULL);
    for (guint i = 0; i < actors->len; i++)
        table_add_column(table, actors->pdata[i]);
    FOR_EACH (step, json_object_get(record, "timeline")) {
        double omitted = record_number(step, "omitted");
        for (guint i = 0; omitted > 0 && i <= actors->len; i++)
            table_add(table, TONE_FAINT, i == 0 ? "(%s more)" : "%.0s", show_count(omitted).text);
        bool fault = record_flag(step, "fault");
        table_add(table, TONE_FAINT, "%s", show_duration(record_number(step, "seconds")).text);
        for (guint i = 0; i < actors->len; i++) {
            bool acts = record_is(step, "who", actors->pdata[i]);
            table_add(table, fault ? TONE_NOTABLE : TONE_PLAIN, "%s%s",
                      acts ? record_text(step, "text") : "", acts && fault ? "  <- fault" : "");
        }
    }
    return table;
}

static Table *waits_table(const json_t *variants)
{
    Table *table = table_new("variant", "thread", ">completed", ">mean wait", ">longest wait",
                             ">CPU time", NULL);
    FOR_EACH (record, variants)
        FOR_EACH (thread, json_object_get(record, "per_thread")) {
            if (isnan(record_number(thread, "longest_wait")))
                continue;
            table_add(table, TONE_PLAIN, "%s", record_text(record, "variant"));
            table_add(table, TONE_PLAIN, "%s", record_text(thread, "name"));
            table_add(table, TONE_PLAIN, "%s",
                      show_count(record_number(thread, "operations")).text);
            static const char *const TIMES[] = {"mean_wait", "longest_wait", "cpu_seconds"};
            for (size_t i = 0; i < G_N_ELEMENTS(TIMES); i++)
                table_add(table, TONE_PLAIN, "%s",
                          show_duration(record_number(thread, TIMES[i])).text);
        }
    return table;
}

static void print_details(const json_t *variants, FILE *stream)
{
    FOR_EACH (record, variants)
        if (outcome_has_culprit(record))
            print_exhibit(stream, record, "the steps around an early fault", steps_table(record));
    g_autoptr(Table) waits = waits_table(variants);
    if (table_rows(waits) > 0) {
        fputc('\n', stream);
        table_print(waits, stream);
    }
}

void scenario_print(const json_t *records, const char *name, bool in_detail, FILE *stream)
{
    g_autoptr(json_t) variants = records_where(records, "kind", "scenario", "name", name);
    if (json_array_size(variants) == 0)
        return;
    fprintf(stream, "== %s ==\n%s\n\n", name, record_text(json_array_get(variants, 0), "lesson"));
    g_autoptr(Table) table = outcome_table(variants);
    table_print(table, stream);
    fputc('\n', stream);
    FOR_EACH (record, variants) {
        g_autofree char *remark = outcome_remark(variants, record_index);
        print_wrapped(stream, record_text(record, "variant"), remark);
    }
    FOR_EACH (record, variants)
        if (outcome_has_cycle(record))
            print_exhibit(stream, record, "when a cycle closed", outcome_holdings(record));
    if (in_detail)
        print_details(variants, stream);
    fputc('\n', stream);
    fflush(stream);
}
