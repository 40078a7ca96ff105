#include "reports/litmus/barrier_text.h"

#include "reports/analysis/select.h"
#include "reports/litmus/common.h"
#include "reports/page/exhibit.h"

enum { PRINTED_SET_LIMIT = 8 };

/* The caller frees it. */
static char *summary_of(const json_t *record)
{
    const json_t *sets = json_object_get(record, "sets");
    const char *reason = record_text(record, "reason");
    size_t size = json_array_size(json_array_get(sets, 0));

    if (!json_is_array(sets))
        return g_strdup_printf("the search is undecided, because %s.", reason);
    if (json_array_size(sets) == 0)
        return g_strdup_printf("no barrier forbids the outcome: %s.", reason);
    if (size == 0)
        return g_strdup("the outcome is forbidden already, and needs no more barriers.");
    return g_strdup_printf("the cheapest way to forbid the outcome%s is %zu more barrier%s%s:",
                           record_flag(record, "ends_race") ? " and end the data race" : "", size,
                           size > 1 ? "s" : "",
                           json_array_size(sets) > 1 ? ", those of any one set" : "");
}

/* What the answer does not cover, or "". */
static const char *caveat_of(const json_t *record)
{
    if (record_flag(record, "racy"))
        return "The test has a data race that no barrier ends, so its behaviour is undefined.";
    return record_flag(record, "bounded") ? "Bounded: a loop was cut, so the model may allow more."
                                          : "";
}

static void print_sets(const json_t *sets, FILE *stream)
{
    bool is_numbered = json_array_size(sets) > 1;
    g_autoptr(Table) table = is_numbered
                                 ? table_new(">set", "thread", ">line", "after", "add", NULL)
                                 : table_new("thread", ">line", "after", "add", NULL);
    for (size_t i = 0; i < MIN(json_array_size(sets), PRINTED_SET_LIMIT); i++) {
        FOR_EACH (place, json_array_get(sets, i)) {
            if (is_numbered && place_index == 0)
                table_add(table, TONE_FAINT, "%zu", i + 1);
            else if (is_numbered)
                table_add_text(table, "");
            table_add(table, TONE_PLAIN, "P%.0f", record_number(place, "thread"));
            table_add(table, TONE_PLAIN, "%.0f", record_number(place, "line"));
            table_add_text(table, record_text(place, "source"));
            table_add(table, TONE_NOTABLE, "%s", record_text(place, "barrier"));
        }
    }
    if (table_rows(table) > 0)
        table_print(table, stream);
}

void print_test_barriers(const json_t *record, FILE *stream)
{
    const json_t *sets = json_object_get(record, "places");
    g_autofree char *summary = summary_of(record);

    print_test_heading(record, stream);
    print_line(stream, TONE_PLAIN, "Under %s, %s", record_text(record, "model"), summary);
    print_sets(sets, stream);
    if (json_array_size(sets) > PRINTED_SET_LIMIT)
        fprintf(stream, "--json has %zu sets of that cost.\n", json_array_size(sets));
    if (record_flag(record, "has_more_sets"))
        fputs("There may be more sets of that cost.\n", stream);
    if (*caveat_of(record) != '\0')
        print_line(stream, TONE_NOTABLE, "%s", caveat_of(record));
}

static void add_row(Table *table, const json_t *record)
{
    const json_t *first = json_array_get(json_object_get(record, "places"), 0);
    g_autofree char *summary = json_array_size(first) == 0 ? summary_of(record) : NULL;
    g_autoptr(GString) text = g_string_new(summary);

    FOR_EACH (place, first)
        g_string_append_printf(text, "%sP%.0f, after line %.0f: %s", place_index > 0 ? "\n" : "",
                               record_number(place, "thread"), record_number(place, "line"),
                               record_text(place, "barrier"));
    if (*caveat_of(record) != '\0')
        g_string_append_printf(text, "\n%s", caveat_of(record));
    table_add_text(table, record_subject(record));
    table_add_text(table, record_text(record, "model"));
    table_add_text(table, record_text(record, "condition"));
    table_add_text(table, text->str);
}

void show_test_barriers(Page *page, const json_t *searches)
{
    g_autoptr(Table) table = table_new("test", "model", "condition", "barriers", NULL);
    FOR_EACH (record, searches)
        add_row(table, record);
    if (table_rows(table) == 0)
        return;
    page_section(page, "The cheapest barriers");
    exhibit_table(page, "test-barriers", table, prose("test-barriers"));
}
