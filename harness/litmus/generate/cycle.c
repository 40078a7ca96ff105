#include "litmus/generate/cycle.h"

static const Edge COMMUNICATIONS[] = {
    {.kind = EDGE_READS_FROM, .from = ACCESS_WRITE, .to = ACCESS_READ},
    {.kind = EDGE_FROM_READ, .from = ACCESS_READ, .to = ACCESS_WRITE},
    {.kind = EDGE_COHERENCE, .from = ACCESS_WRITE, .to = ACCESS_WRITE},
};

static bool has_such_ends(const Target *target, const Edge *edge, bool open)
{
    if (!open && (edge->from == ACCESS_EITHER || edge->to == ACCESS_EITHER))
        return false;
    if (edge->kind != EDGE_DEPENDENCY)
        return true;
    return edge->from == ACCESS_READ &&
           (edge->to == ACCESS_WRITE || target->dependencies[edge->row].feeds != FEEDS_DATA);
}

static void add_program_orders(GArray *edges, const Target *target, Edge edge, bool open)
{
    static const Direction ENDS[] = {ACCESS_READ, ACCESS_WRITE, ACCESS_EITHER};
    for (int same = 0; same < 2; same++) {
        for (size_t i = 0; i < G_N_ELEMENTS(ENDS) * G_N_ELEMENTS(ENDS); i++) {
            edge.changes_location = !same;
            edge.from = ENDS[i / G_N_ELEMENTS(ENDS)];
            edge.to = ENDS[i % G_N_ELEMENTS(ENDS)];
            if (has_such_ends(target, &edge, open))
                g_array_append_val(edges, edge);
        }
    }
}

GArray *target_edges(const Target *target, bool open)
{
    GArray *edges = g_array_new(FALSE, FALSE, sizeof(Edge));
    add_program_orders(edges, target, (Edge){.kind = EDGE_PROGRAM_ORDER}, open);
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(COMMUNICATIONS); i++) {
        Edge edge = COMMUNICATIONS[i % G_N_ELEMENTS(COMMUNICATIONS)];
        edge.changes_thread = i < G_N_ELEMENTS(COMMUNICATIONS);
        g_array_append_val(edges, edge);
    }
    for (int row = 0; target->barriers[row].name; row++)
        add_program_orders(edges, target, (Edge){.kind = EDGE_FENCED, .row = row}, open);
    for (int row = 0; target->dependencies[row].name; row++)
        add_program_orders(edges, target, (Edge){.kind = EDGE_DEPENDENCY, .row = row}, open);
    for (int row = 0; target->updates[row].name; row++) {
        Edge edge = {.kind = EDGE_UPDATE, .from = ACCESS_READ, .to = ACCESS_WRITE, .row = row};
        g_array_append_val(edges, edge);
    }
    return edges;
}

void edge_spell(const Target *target, const Edge *edge, GString *text)
{
    static const char *const STEMS[] = {
        [EDGE_FENCED] = "",      [EDGE_DEPENDENCY] = "Dp", [EDGE_READS_FROM] = "Rf",
        [EDGE_FROM_READ] = "Fr", [EDGE_COHERENCE] = "Co",  [EDGE_PROGRAM_ORDER] = "Po",
        [EDGE_UPDATE] = ""};
    g_string_append(text, STEMS[edge->kind]);
    if (edge->kind == EDGE_UPDATE) {
        g_string_append(text, target->updates[edge->row].name);
        return;
    }
    if (!edge_is_program_order(edge)) {
        g_string_append_c(text, edge->changes_thread ? 'e' : 'i');
        return;
    }
    if (edge->kind == EDGE_FENCED)
        g_string_append(text, target->barriers[edge->row].name);
    if (edge->kind == EDGE_DEPENDENCY)
        g_string_append(text, target->dependencies[edge->row].name);
    g_string_append_c(text, edge->changes_location ? 'd' : 's');
    if (edge->kind != EDGE_DEPENDENCY)
        g_string_append_c(text, "RW*"[edge->from]);
    g_string_append_c(text, "RW*"[edge->to]);
}

char *cycle_spell(const Cycle *cycle)
{
    GString *text = g_string_new(NULL);
    for (int i = 0; i < cycle->length; i++) {
        const Edge *edge = &cycle->edges[i];
        if (edge->mark)
            g_string_append_printf(text, "%s ", edge->mark->name);
        if (edge->opening)
            g_string_append_printf(text, "%s ", edge->opening->name);
        edge_spell(cycle->target, edge, text);
        if (edge->closing)
            g_string_append_printf(text, " %s", edge->closing->name);
        g_string_append_c(text, ' ');
    }
    return g_strchomp(g_string_free(text, FALSE));
}

int cycle_threads(const Cycle *cycle)
{
    int threads = 0;
    for (int i = 0; i < cycle->length; i++)
        threads += cycle->edges[i].changes_thread;
    return threads;
}

const char *cycle_fault(const Cycle *cycle)
{
    int locations = 0;
    bool has_program_order = false;
    for (int i = 0; i < cycle->length; i++) {
        locations += cycle->edges[i].changes_location;
        has_program_order |= edge_is_program_order(&cycle->edges[i]);
    }
    if (cycle_threads(cycle) == 0)
        return "it never leaves its thread: it needs Rfe, Fre or Coe";
    if (locations == 1)
        return "it moves to another location only once, and so cannot come back to the first";
    return has_program_order ? NULL : "it has no edge of program order, such as PodWR";
}
