/* States that read the same are drawn as one. Abbreviating renames each thread's place after the
 * next line of the protocol that it will run, and so merges more of them. */
#include "lock/explore/answers/diagram.h"

#include "base/dot.h"
#include "lock/explore/answers/wording.h"
#include "lock/explore/search/buffers.h"
#include "lock/explore/search/liveness.h"

enum { DRAWN_LIMIT = 150, SEARCHED_LIMIT = 50000 };

/* By thread. A label on each arrow would make Graphviz many times slower. */
static const struct {
    const char *name;
    const char *code;
} ARROWS[MODEL_THREAD_LIMIT] = {
    {"blue", "#0072b2"}, {"orange", "#e69f00"}, {"green", "#009e73"}, {"pink", "#cc79a7"},
    {"sky", "#56b4e9"},  {"olive", "#999933"},  {"black", "#000000"}, {"grey", "#888888"},
};

typedef struct {
    uint32_t state; /* the first that has this label */
    const char *label;
} Box;

typedef struct {
    const Search *search;
    Wording wording;
    bool abbreviated;
    GArray *slots;
    GHashTable *boxes; /* by label */
    GHashTable *lines; /* of Graphviz text, each written once */
    GString *dot;
    bool truncated;
} Drawing;

static void append_place(const Drawing *drawing, const Instruction *at, GString *label)
{
    static const char *const BETWEEN_CALLS[] = {
        [EVENT_REQUEST] = "outside", [EVENT_ENTER] = "entering", [EVENT_LEAVE] = "inside"};
    const Machine *machine = drawing->wording.machine;
    const Instruction *shown = at;

    for (uint32_t i = 0;
         drawing->abbreviated && i < machine->tables->count && !shown->shared &&
         tables_edge_count(machine->tables, (uint32_t)(shown - machine->tables->instructions)) ==
             1 &&
         !event_reads(&shown->event);
         i++)
        shown = &machine->tables->instructions[machine_next(machine, shown, 0)];
    if (event_marks_phase(&shown->event))
        g_string_append(
            label, BETWEEN_CALLS[event_marks_phase(&at->event) ? at->event.kind : EVENT_REQUEST]);
    else
        g_string_append_printf(label, "line %d", shown->line);
}

static void append_setting(GString *label, const char *before, char *name, char *value)
{
    g_string_append_printf(label, "%s%s=%s", before, name, value);
    g_free(name);
    g_free(value);
}

static char *label_of(const Drawing *drawing, uint32_t number)
{
    const Machine *machine = drawing->wording.machine;
    GString *label = g_string_new(NULL);
    State state;

    machine_unpack(machine, key_set_at(&drawing->search->states, number), &state);
    for (int thread = 0; thread < machine->tables->threads; thread++) {
        g_string_append_printf(label, "%sT%d ", thread > 0 ? "\n" : "", thread);
        append_place(drawing, machine_at(machine, &state, thread), label);
        unsigned write = 0;
        for (int i = 0; (write = buffer_write(machine, &state, thread, i)); i++)
            if (write != WRITE_OF_DATA)
                append_setting(label, " ▸", write_name(drawing->wording, write),
                               write_value(drawing->wording, write));
    }
    for (guint i = 0; i < drawing->slots->len; i++) {
        int slot = g_array_index(drawing->slots, int, i);
        append_setting(label, i % 3 == 0 ? "\n" : " ", slot_name(drawing->wording, slot),
                       slot_value(drawing->wording, slot, machine_value(machine, &state, slot)));
    }
    return g_string_free(label, FALSE);
}

G_GNUC_PRINTF(2, 3) static void add_line(Drawing *drawing, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (g_hash_table_add(drawing->lines, line))
        g_string_append_printf(drawing->dot, "  %s;\n", line);
}

/* NULL once the drawing is full, unless the state is `wanted` anyway. */
static Box *box_of(Drawing *drawing, uint32_t state, bool wanted)
{
    g_autofree char *label = label_of(drawing, state);
    Box *box = g_hash_table_lookup(drawing->boxes, label);

    if (box == NULL && !wanted && g_hash_table_size(drawing->boxes) >= DRAWN_LIMIT) {
        drawing->truncated = true;
    } else if (box == NULL) {
        box = g_memdup2(&(Box){state, label}, sizeof *box);
        g_hash_table_insert(drawing->boxes, g_steal_pointer(&label), box);
        g_autofree char *quoted = dot_quote(box->label);
        add_line(drawing, "s%u [label=%s%s]", state, quoted, state == 0 ? ", peripheries=2" : "");
    }
    return box;
}

static void mark_bad(Drawing *drawing, const Box *box, Property property)
{
    g_autofree char *label = g_strconcat(PROPERTIES[property].label, "\n", box->label, NULL);
    g_autofree char *quoted = dot_quote(label);
    add_line(drawing, "s%u [label=%s, fillcolor=\"#fbd9c8\", color=\"#d55e00\", penwidth=2.5]",
             box->state, quoted);
}

static void draw_edge(Drawing *drawing, Edge edge, bool wanted)
{
    const Box *from = box_of(drawing, edge.from, wanted);
    const Box *to = from != NULL ? box_of(drawing, edge.to, wanted) : NULL;
    unsigned thread = edge.move & MOVE_THREAD;

    if (to == NULL || edge.move == ANY_MOVE)
        return;
    if (edge.move & BREAKS_ANYTHING)
        mark_bad(drawing, to, (Property)__builtin_ctz(edge.move / MOVE_BREAKS));
    /* Writing every edge from the earlier state to the later keeps the start at the top. */
    if (from != to || edge.from == edge.to)
        add_line(drawing, "s%u -> s%u [color=\"%s\", dir=%s%s]", MIN(from->state, to->state),
                 MAX(from->state, to->state), ARROWS[thread].code,
                 to->state < from->state ? "back" : "forward",
                 edge.move & MOVE_FLUSHES ? ", style=dashed" : "");
}

/* A failure is drawn first, so that it is there even when the drawing is cut short. */
static void draw_witness(Drawing *drawing, const Witness *witness, Property property)
{
    for (guint i = 0; witness->edges != NULL && i < witness->edges->len; i++) {
        Edge edge = g_array_index(witness->edges, Edge, i);
        draw_edge(drawing, edge, true);
        if (witness->cycle_start >= 0 && (int)i >= witness->cycle_start)
            mark_bad(drawing, box_of(drawing, edge.from, true), property);
    }
}

static void draw_states(Drawing *drawing)
{
    const Search *search = drawing->search;
    Digraph graph = search_graph(search, 0);
    Witness against[PROPERTY_COUNT] = {0};

    find_hangs(search, against);
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (search_breaks(search, property))
            against[property] = witness_of_break(search, property);
        draw_witness(drawing, &against[property], property);
        witness_clear(&against[property]);
    }
    for (uint32_t state = 0; state < MIN(graph.vertex_count, SEARCHED_LIMIT); state++)
        for (uint32_t edge = graph.first_edge[state]; edge < graph.first_edge[state + 1]; edge++)
            draw_edge(drawing, (Edge){state, graph.targets[edge], search_move(search, edge)},
                      false);
}

static char *title_of(const Drawing *drawing, const Task *task)
{
    GString *title = g_string_new(NULL);
    bool partial = drawing->truncated || !drawing->search->complete;

    g_string_printf(title, "%s under %s, fence %s: %s%u states\n", task->source->name,
                    model_name(task->model), FENCE_NAMES[task->fence], partial ? "the first " : "",
                    g_hash_table_size(drawing->boxes));
    for (int thread = 0; thread < task->threads; thread++)
        g_string_append_printf(title, "%sT%d moves along %s arrows", thread > 0 ? ", " : "", thread,
                               ARROWS[thread].name);
    if (drawing->search->machine.buffer_size > 0)
        g_string_append(title, "\n▸ marks a buffered store, and a dashed arrow flushes one");
    return g_string_free(title, FALSE);
}

json_t *diagram_of(const LoadedLock *lock, SearchPlan plan)
{
    const Task *task = lock->task;
    plan.config.keeps_outside = plan.keeps_edges = true;
    plan.config.single_steps =
        task->diagram == DIAGRAM_FULL && model_row(task->model)->stores != STORES_AT_ONCE;
    plan.uses_symmetry = false;
    plan.stop_at = 0;
    plan.budget.states = SEARCHED_LIMIT;
    g_autoptr(Search) search = search_run(lock->automaton, &plan, NULL);
    if (search == NULL || search->states.count == 0)
        return json_null();

    g_autoptr(GArray) slots = followed_slots(search->tables);
    g_autoptr(GHashTable) boxes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GHashTable) lines = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GString) dot = g_string_new(
        "digraph states {\n  graph [fontname=\"sans-serif\", labelloc=t, nodesep=0.3, nslimit=2, "
        "mclimit=0.5];\n"
        "  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=\"sans-serif\", "
        "fontsize=10];\n  edge [arrowsize=0.8];\n");
    Drawing drawing = {search,
                       {lock->automaton->symbols, &search->machine},
                       task->diagram == DIAGRAM_ABBREVIATED,
                       slots,
                       boxes,
                       lines,
                       dot,
                       false};

    draw_states(&drawing);
    g_autofree char *title = title_of(&drawing, task);
    g_autofree char *quoted = dot_quote(title);
    g_string_append_printf(dot, "  label=%s;\n}\n", quoted);
    return json_text(dot->str);
}
