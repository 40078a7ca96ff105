/* Events get fixed places, a column a thread, and Graphviz only routes the edges. */
#include "reports/execution/graph.h"
#include "reports/execution/naming.h"

/* Lengths are in points. */
enum { MOST_ROWS = 24, ROW_HEIGHT = 62, CHARACTER_WIDTH = 6, COLUMN_GAP = 120 };

static const char STYLE[] =
    "  layout=neato; inputscale=72; splines=true; esep=\"+5\"; sep=\"+8\"; pad=0.2; labelloc=t;\n"
    "  fontsize=13; fontname=\"sans-serif\"; fontcolor=\"#222222\";\n"
    "  node [fontname=\"sans-serif\", fontsize=10, shape=box, style=\"rounded,filled\",\n"
    "        fillcolor=white, color=\"#5c6670\", height=0.3, margin=\"0.08,0.04\"];\n"
    "  edge [fontname=\"sans-serif\", fontsize=10, arrowsize=0.7, labeldistance=2.6,\n"
    "        labelangle=22];\n";

static const char *relation_colour(const char *relation)
{
    static const char *const COLOURS[][2] = {
        {"po", "#5c6670"}, {"rf", "#009e73"},   {"co", "#0072b2"},
        {"fr", "#b87800"}, {"race", "#d55e00"}, {"waits", "#d55e00"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(COLOURS); i++)
        if (g_str_equal(COLOURS[i][0], relation))
            return COLOURS[i][1];
    return "#aa4499";
}

typedef struct {
    const json_t *graph;
    GString *dot;
    bool *drawn; /* by event, and false for one past the last */
    long column_width;
} Drawing;

static bool is_initial(const json_t *event)
{
    return json_is_null(json_object_get(event, "thread"));
}

/* As in herd7's drawings, a read of an initial value gets a short rf edge from beside it. */
static void draw_initial_source(Drawing *drawing, size_t read, long x, long y)
{
    const json_t *graph = drawing->graph;
    FOR_EACH (edge, json_object_get(graph, "edges")) {
        size_t source = edge_end(graph, edge, "from");
        if (edge_end(graph, edge, "to") != read || !record_is(edge, "relation", "rf") ||
            !is_initial(event_at(graph, source)) || drawing->drawn[source])
            continue;
        const char *colour = relation_colour("rf");
        g_string_append_printf(drawing->dot,
                               "  i%zu [shape=plain, label=\"init\", fontcolor=\"%s\", "
                               "pos=\"%ld,%ld!\"];\n  i%zu -> e%zu [color=\"%s\"];\n",
                               read, colour, x - (drawing->column_width - COLUMN_GAP) / 2 - 24,
                               y - ROW_HEIGHT / 3, read, read, colour);
        return;
    }
}

static void draw_event(Drawing *drawing, size_t number, long x, long row)
{
    const json_t *event = event_at(drawing->graph, number);
    g_autofree char *caption = event_caption(drawing->graph, number);
    g_autofree char *place = event_place(event);
    g_autofree char *text = g_strconcat(caption, *place ? "\n" : "", place, NULL);
    g_autofree char *label = dot_quote(text);
    const char *fill = record_is(event, "kind", "fence") ? "#e3e6e9" : "white";
    g_string_append_printf(drawing->dot, "  e%zu [label=%s, pos=\"%ld,%ld!\", fillcolor=\"%s\"];\n",
                           number, label, x, -row * ROW_HEIGHT,
                           record_flag(event, "marked") ? "#fbe3d3" : fill);
    drawing->drawn[number] = true;
    draw_initial_source(drawing, number, x, -row * ROW_HEIGHT);
}

static bool share_thread(const json_t *graph, size_t one, size_t other)
{
    return json_equal(json_object_get(event_at(graph, one), "thread"),
                      json_object_get(event_at(graph, other), "thread"));
}

/* Edges between threads cross at their middles, so their labels go near their tails. */
static void draw_edge(Drawing *drawing, size_t from, size_t to, const char *relation, bool marked)
{
    if (!drawing->drawn[from] || !drawing->drawn[to])
        return;
    g_autofree char *padded = g_strdup_printf(" %s ", relation);
    g_autofree char *label = dot_quote(padded);
    const char *colour = relation_colour(relation);
    g_string_append_printf(drawing->dot,
                           "  e%zu -> e%zu [%s=%s, color=\"%s\", fontcolor=\"%s\"%s%s];\n", from,
                           to, share_thread(drawing->graph, from, to) ? "label" : "taillabel",
                           label, colour, colour, marked ? ", penwidth=2.8" : "",
                           g_str_equal(relation, "race") ? ", dir=both, style=dashed" : "");
}

/* An edge of the graph that joins the two says more than po would. */
static bool are_joined(const json_t *graph, size_t from, size_t to)
{
    FOR_EACH (edge, json_object_get(graph, "edges"))
        if (edge_end(graph, edge, "from") == from && edge_end(graph, edge, "to") == to)
            return true;
    return false;
}

static void draw_column(Drawing *drawing, const json_t *column, long x)
{
    size_t count = json_array_size(column);
    size_t skipped = count > MOST_ROWS ? count - MOST_ROWS : 0;
    int thread = column_thread(drawing->graph, column);
    g_autofree char *name = thread_caption(drawing->graph, thread);
    g_autofree char *heading =
        skipped ? g_strdup_printf("%s, after %zu events", name, skipped) : g_strdup(name);
    g_autofree char *label = dot_quote(heading);
    g_string_append_printf(drawing->dot,
                           "  t%d [label=%s, pos=\"%ld,%d!\", shape=plain, fontsize=12];\n", thread,
                           label, x, ROW_HEIGHT / 2);
    for (size_t row = skipped, previous = 0; row < count; row++) {
        size_t number = (size_t)json_integer_value(json_array_get(column, row));
        draw_event(drawing, number, x, (long)(row - skipped));
        if (row > skipped && !are_joined(drawing->graph, previous, number))
            draw_edge(drawing, previous, number, "po", false);
        previous = number;
    }
}

static bool has_marked_edge(const json_t *graph, size_t number)
{
    FOR_EACH (edge, json_object_get(graph, "edges"))
        if (record_flag(edge, "marked") &&
            (edge_end(graph, edge, "from") == number || edge_end(graph, edge, "to") == number))
            return true;
    return false;
}

/* Initial values that are part of the failure stand in a column left of the threads. */
static void draw_initial_values(Drawing *drawing, const json_t *initial)
{
    long row = 0;
    FOR_EACH (value, initial) {
        size_t number = (size_t)json_integer_value(value);
        if (row < MOST_ROWS && has_marked_edge(drawing->graph, number))
            draw_event(drawing, number, -drawing->column_width, row++);
    }
    if (row > 0)
        g_string_append_printf(drawing->dot,
                               "  initial [pos=\"%ld,%d!\", shape=plain, fontsize=12];\n",
                               -drawing->column_width, ROW_HEIGHT / 2);
}

Figure *execution_graph_figure(const json_t *graph, const char *name, const char *title)
{
    g_autoptr(json_t) initial = NULL;
    g_autoptr(json_t) columns = events_by_thread(graph, &initial);
    if (json_array_size(columns) == 0)
        return NULL;
    const json_t *events = json_object_get(graph, "events");
    g_autoptr(GString) dot = g_string_new(NULL);
    g_autofree bool *drawn = g_new0(bool, json_array_size(events) + 1);
    long widest = 0;
    FOR_EACH (event, events)
        widest = MAX(widest, (long)strlen(record_text(event, "text")) + (long)strlen("aa: "));
    Drawing drawing = {graph, dot, drawn, widest * CHARACTER_WIDTH + COLUMN_GAP};
    g_autofree char *heading = g_strconcat(title, "\n ", NULL);
    g_autofree char *label = dot_quote(heading);

    g_string_printf(dot, "digraph execution {\n%s  label=%s;\n", STYLE, label);
    draw_initial_values(&drawing, initial);
    FOR_EACH (column, columns)
        draw_column(&drawing, column, (long)column_index * drawing.column_width);
    FOR_EACH (edge, json_object_get(graph, "edges"))
        draw_edge(&drawing, edge_end(graph, edge, "from"), edge_end(graph, edge, "to"),
                  record_text(edge, "relation"), record_flag(edge, "marked"));
    g_string_append(dot, "}\n");
    return figure_graph(name, dot->str, title);
}
