#include "reports/advice/measured.h"

#include "reports/analysis/tally.h"
#include "reports/page/exhibit.h"

char *place_label(const json_t *record, const json_t *place)
{
    const char *file = record_text(place, "file");
    bool is_own = !*file || !*record_text(record, "file") || record_is(record, "file", file);
    if (!json_is_integer(json_object_get(place, "line")))
        return g_strdup(file);
    return g_strdup_printf("%s%s%.0f", is_own ? "" : file, is_own ? "" : ":",
                           record_number(place, "line"));
}

static char *label_of(const json_t *record, const json_t *row)
{
    GString *label = g_string_new(record_text(row, "version"));
    FOR_EACH (line, json_object_get(row, "lines")) {
        const json_t *place = json_array_get(json_object_get(row, "places"), line_index);
        g_autofree char *text =
            place ? place_label(record, place) : g_strdup_printf("%.0f", number_of(line));
        g_string_append_printf(label, "%s%s", line_index ? ", " : "", text);
    }
    return g_string_free(label->len > 0 ? label : g_string_append(label, "no line"), FALSE);
}

Table *measured_table(const json_t *record)
{
    bool is_program = record_is(record, "subject", "program");
    Table *table = table_new(record_is(record, "kind", "orders") ? "orders" : "fences after",
                             "hunt", is_program ? ">failures in runs" : ">violations in entries",
                             is_program ? ">runs/s" : ">entries/s", NULL);
    if (!is_program)
        table_add_column(table, ">entries/s alone");
    table_add_column(table, "noise in the timing");
    FOR_EACH (row, json_object_get(record, "measured")) {
        g_autofree char *label = label_of(record, row);
        g_autofree char *noise = texts_joined(json_object_get(row, "timing_noise"), ", ");
        const char *rate = is_program ? "runs_per_second" : "entries_per_second";
        Tally tally = tally_trial(row);
        table_add_text(table, label);
        table_add_cell(table, tally_outcome(tally));
        table_add_text(table, tally_count(tally).text);
        table_add_text(table, show_rounded(record_number(row, rate)).text);
        if (!is_program)
            table_add_text(table,
                           show_rounded(record_number(row, "entries_per_second_alone")).text);
        table_add(table, TONE_FAINT, "%s", noise);
    }
    return table;
}

void print_measured(const json_t *record, FILE *stream)
{
    g_autoptr(Table) table = measured_table(record);
    if (table_rows(table) == 0)
        return;
    fputs("\nOn this CPU:\n", stream);
    table_print(table, stream);
}
