/* The fences and orders that the checker found, and what they did on the hardware. */
#include "reports/advice/fence_text.h"
#include "reports/advice/measured.h"
#include "reports/advice/order_text.h"
#include "reports/analysis/select.h"
#include "reports/litmus/barrier_text.h"
#include "reports/page/exhibit.h"
#include "reports/sections/sections.h"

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
        g_autofree char *lines = fence_lines_text(
            record, set, json_array_get(json_object_get(record, "places"), set_index));
        g_autofree char *after =
            g_strconcat(json_array_size(set) > 1 ? "lines\n" : "line ", g_strchug(lines), NULL);
        add_row(table, record, *lines ? after : "none is needed");
    }
    if (json_array_size(sets) == 0) {
        g_autofree char *why =
            g_strconcat(json_is_array(sets) ? "no set is enough. " : "undecided. ",
                        record_text(record, "reason"), record_text(record, "error"), NULL);
        add_row(table, record, why);
    }
    g_autofree char *unneeded = fence_lines_text(record, json_object_get(record, "unneeded"),
                                                 json_object_get(record, "unneeded_places"));
    g_autofree char *remark = g_strconcat("there, and not needed:\n", unneeded, NULL);
    if (*unneeded)
        add_row(table, record, remark);
}

/* Takes the table. */
static void show_table(Page *page, const json_t *record, const char *name, size_t index,
                       Table *table)
{
    g_autofree char *numbered = index > 0 ? g_strdup_printf("%s-%zu", name, index + 1) : NULL;
    exhibit_table(
        page, numbered ? numbered : name, table,
        prose(name, "subject", record_subject(record), "model", record_text(record, "model")));
    table_free(table);
}

static void show_fences(Page *page, const json_t *searches)
{
    g_autoptr(Table) sets = table_new("subject", "model", "a full fence after", NULL);
    FOR_EACH (record, searches)
        add_sets(sets, record);
    page_section(page, "Where the fences go");
    exhibit_table(page, "fence-sets", sets, prose("fence-sets"));
    FOR_EACH (record, searches)
        show_table(page, record, "fence-sets-measured", record_index, measured_table(record));
}

static void show_orders(Page *page, const json_t *searches)
{
    page_section(page, "The weakest orders");
    FOR_EACH (record, searches) {
        g_autofree char *summary = orders_summary(record);
        page_heading(page, record_subject(record));
        page_paragraph(page, "%s", summary);
        if (*record_text(record, "diff"))
            page_html(page, "<pre>%s</pre>\n", record_text(record, "diff"));
        show_table(page, record, "orders-kept", record_index, orders_kept_table(record));
        show_table(page, record, "orders-measured", record_index, measured_table(record));
    }
}

void section_fence_sets(Page *page, const json_t *records)
{
    g_autoptr(json_t) searches = records_where(records, "kind", "fences");
    g_autoptr(json_t) fences = json_array();
    g_autoptr(json_t) tests = json_array();
    FOR_EACH (record, searches)
        json_array_append(record_is(record, "subject", "test") ? tests : fences, (json_t *)record);
    g_autoptr(json_t) orders = records_where(records, "kind", "orders");
    if (json_array_size(fences) > 0)
        show_fences(page, fences);
    show_test_barriers(page, tests);
    if (json_array_size(orders) > 0)
        show_orders(page, orders);
}
