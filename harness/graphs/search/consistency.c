#include "graphs/search/consistency.h"

/* A breadth-first search. The graph's scratch array lists the events that it has reached. */
typedef struct {
    Graph *graph;
    const GraphEvent *goal;
    bool has_buffers;
    bool found;
} Reach;

static void reach(Reach *search, GraphEvent *event)
{
    search->found |= event == search->goal;
    if (event->reached != search->graph->epoch) {
        event->reached = search->graph->epoch;
        g_array_append_val(search->graph->scratch, event);
    }
}

/* Reaches the events from `event` on in po that something ahead of `ahead_of` precedes. */
static void follow_thread(Reach *search, GraphEvent *event, Ahead ahead_of)
{
    uint64_t base = search->graph->epoch * (AHEAD_OF_ALL + 1);

    for (; event != NULL && event->walked < base + ahead_of; event = event->po_after) {
        event->walked = base + ahead_of;
        if (event->is_barrier && ahead_of == AHEAD_OF_NONE)
            ahead_of = AHEAD_OF_STORES;
        if (ahead_of == AHEAD_OF_ALL || event->drains ||
            (ahead_of == AHEAD_OF_STORES && event->kind == EVENT_STORE))
            reach(search, event);
    }
}

static void follow_edges(Reach *search, GraphEvent *event)
{
    if (event->kind == EVENT_LOAD || event->kind == EVENT_STORE) {
        GraphEvent *later = (event->kind == EVENT_LOAD ? event->source : event)->co_after;
        if (!is_initial(later))
            reach(search, later);
    }
    /* A thread reads its own store from the buffer, ahead of everyone else. */
    if (event->kind == EVENT_STORE || event->kind == EVENT_FINISH)
        for (GraphEvent *reader = event->readers; reader != NULL; reader = reader->next_reader)
            if (!search->has_buffers || reader->thread != event->thread)
                reach(search, reader);
    if (event->kind == EVENT_SPAWN && event->after->spawned != NULL)
        follow_thread(search, search->graph->first[event->after->spawned->thread], AHEAD_OF_ALL);
    follow_thread(search, event->po_after, event->ahead_of);
}

bool graph_allows_older(Graph *graph, GraphEvent *access)
{
    bool is_c11 = graph->stores == STORES_BY_HAPPENS_BEFORE;
    Reach search = {graph, access, !is_c11 && graph->stores != STORES_AT_ONCE, false};
    GArray *reached = graph->scratch;

    if (is_c11 && graph->seq_cst_events < 2)
        return true;
    graph->epoch++;
    reached->len = 0;
    reach(&search, access);
    search.found = false; /* it must be reached again, by a cycle */
    for (guint i = 0; i < reached->len && (is_c11 || !search.found); i++)
        follow_edges(&search, g_array_index(reached, GraphEvent *, i));
    /* A cycle of psc is also one that sc forbids, and so lies among the events just reached. */
    return !search.found ||
           (is_c11 && seq_cst_is_acyclic(graph, (GraphEvent **)reached->data, reached->len));
}
