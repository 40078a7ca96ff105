#include "reports/execution/graph.h"
#include "reports/execution/naming.h"
#include "reports/page/exhibit.h"

enum { LINE_WIDTH = 96 };

static void add_event(Table *table, const json_t *graph, const json_t *number)
{
    if (!number) {
        table_add_text(table, "");
        return;
    }
    const json_t *event = event_at(graph, (size_t)json_integer_value(number));
    g_autofree char *caption = event_caption(graph, (size_t)json_integer_value(number));
    g_autofree char *place = event_place(event);
    bool marked = record_flag(event, "marked");
    table_add(table, marked ? TONE_BAD : TONE_PLAIN, "%s%s%s%s", caption, *place ? ", " : "", place,
              marked ? " *" : "");
}

static void print_columns(const json_t *graph, const json_t *columns, FILE *stream)
{
    g_autoptr(Table) table = table_new("po", NULL);
    size_t rows = 0;
    FOR_EACH (column, columns) {
        g_autofree char *name = thread_caption(graph, column_thread(graph, column));
        table_add_named_column(table, name);
        rows = MAX(rows, json_array_size(column));
    }
    for (size_t row = 0; row < rows; row++) {
        table_add_text(table, row + 1 < rows ? "|" : "v");
        FOR_EACH (column, columns)
            add_event(table, graph, json_array_get(column, row));
    }
    table_print(table, stream);
}

/* Takes `items`, and prints them after the heading on as many lines as they need. */
static void print_list(const char *heading, Tone tone, GPtrArray *items, FILE *stream)
{
    g_autoptr(GString) line = g_string_new(NULL);
    for (guint i = 0; i < items->len; i++) {
        if (line->len == 0)
            g_string_printf(line, "%-7s", i == 0 ? heading : "");
        g_string_append_printf(line, " %s%s", (char *)items->pdata[i],
                               i + 1 < items->len ? "," : "");
        if (i + 1 == items->len || line->len + strlen(items->pdata[i + 1]) > LINE_WIDTH) {
            print_toned(stream, tone, line->str);
            fputc('\n', stream);
            g_string_truncate(line, 0);
        }
    }
    g_ptr_array_unref(items);
}

static char *edge_text(const json_t *graph, const json_t *edge, const char *relation)
{
    return g_strdup_printf("%s -%s> %s", event_letter(edge_end(graph, edge, "from")).text, relation,
                           event_letter(edge_end(graph, edge, "to")).text);
}

static void print_edges(const json_t *graph, FILE *stream)
{
    const json_t *edges = json_object_get(graph, "edges");
    g_autoptr(json_t) relations = records_grouped(edges, "relation");
    FOR_EACH (relation, relations) {
        const char *name = record_text(json_array_get(relation, 0), "relation");
        GPtrArray *items = g_ptr_array_new_with_free_func(g_free);
        FOR_EACH (edge, relation)
            if (!g_str_equal(name, "po"))
                g_ptr_array_add(items, edge_text(graph, edge, ""));
        print_list(name, TONE_PLAIN, items, stream);
    }
    GPtrArray *marked = g_ptr_array_new_with_free_func(g_free);
    FOR_EACH (edge, edges) {
        g_autofree char *name = g_strconcat(record_text(edge, "relation"), "-", NULL);
        if (record_flag(edge, "marked"))
            g_ptr_array_add(marked, edge_text(graph, edge, name));
    }
    print_list("marked", TONE_BAD, marked, stream);
}

void print_execution_graph(const json_t *graph, FILE *stream)
{
    g_autoptr(json_t) initial = NULL;
    g_autoptr(json_t) columns = events_by_thread(graph, &initial);
    if (json_array_size(columns) == 0)
        return;
    print_columns(graph, columns, stream);
    GPtrArray *values = g_ptr_array_new_with_free_func(g_free);
    FOR_EACH (number, initial)
        g_ptr_array_add(values, event_caption(graph, (size_t)json_integer_value(number)));
    print_list("initial", TONE_PLAIN, values, stream);
    print_edges(graph, stream);
}
