#include "litmus/explore/rc11_graph.h"

static EventSet only(int event)
{
    return (EventSet)1 << event;
}

static int take_first(EventSet *set)
{
    uint64_t low = (uint64_t)*set;
    int first = low != 0 ? __builtin_ctzll(low) : 64 + __builtin_ctzll((uint64_t)(*set >> 64));
    *set &= *set - 1;
    return first;
}

bool graph_start(Graph *graph, const Test *test)
{
    graph->count = 0;
    for (int thread = 0; thread < TEST_THREAD_LIMIT; thread++)
        graph->last[thread] = NONE;
    for (int i = 0; i < test->location_count; i++) {
        IntType type = test->locations[i].type;
        for (int element = 0; element < test->locations[i].length; element++) {
            if (graph->count == EVENT_LIMIT)
                return false;
            uint64_t address = location_address(i) + (uint64_t)(element * type.size);
            graph->events[graph->count] =
                (GraphEvent){NONE,
                             .cell = graph->count,
                             .writes = true,
                             .address = address,
                             .value = memory_read(test, test->memory, address, type),
                             .earlier = NONE,
                             .next = NONE};
            graph->count++;
        }
    }
    return true;
}

int graph_cell(const Graph *graph, const Test *test, uint64_t address, int size)
{
    for (int i = 0; i < graph->count && graph->events[i].thread == NONE; i++)
        if (graph->events[i].address == address)
            return test->locations[address_location(address)].type.size == size ? i : NONE;
    return NONE;
}

int graph_oldest_visible(const Graph *graph, int thread, int cell)
{
    EventSet known = 0;
    int last = graph->last[thread];
    for (EventSet before = last == NONE ? 0 : graph->events[last].before; before != 0;) {
        int index = take_first(&before);
        const GraphEvent *event = &graph->events[index];
        if (event->cell == cell)
            known |= only(event->writes ? index : event->source);
    }
    int oldest = cell;
    for (int write = cell; write != NONE; write = graph->events[write].next)
        oldest = known & only(write) ? write : oldest;
    return oldest;
}

bool graph_can_follow(const Graph *graph, int write)
{
    int next = graph->events[write].next;
    return next == NONE || !graph->events[next].reads;
}

/* RC11 has no consume. As in herd7, such an access is atomic but never synchronises. */
static bool synchronises(const GraphEvent *event)
{
    return event->order != ORDER_PLAIN && event->order != ORDER_CONSUME;
}

static EventSet acquired_by(const Graph *graph, const GraphEvent *event)
{
    if (!order_acquires(event->order))
        return 0;
    if (event->cell != NONE)
        return event->reads ? graph->events[event->source].published : 0;
    EventSet acquired = 0;
    for (int i = event->earlier; i != NONE; i = graph->events[i].earlier)
        if (graph->events[i].reads && synchronises(&graph->events[i]))
            acquired |= graph->events[graph->events[i].source].published;
    return acquired;
}

/* The latest release fence or write of this thread whose release sequence includes the write, and
 * the sequences that it continues. */
static EventSet published_by(const Graph *graph, int write)
{
    const GraphEvent *event = &graph->events[write];
    EventSet continued = event->reads ? graph->events[event->source].published : 0;
    for (int i = write; i != NONE && synchronises(event); i = graph->events[i].earlier) {
        const GraphEvent *head = &graph->events[i];
        bool heads = head->cell == NONE || (head->cell == event->cell && head->writes);
        if (heads && order_releases(head->order))
            return continued | head->before;
    }
    return continued;
}

static bool races(const Graph *graph, const GraphEvent *event)
{
    for (int i = 0; i < graph->count && event->cell != NONE; i++) {
        const GraphEvent *other = &graph->events[i];
        if (other->cell == event->cell && other->thread != NONE && !(event->before & only(i)) &&
            (other->writes || event->writes) &&
            (other->order == ORDER_PLAIN || event->order == ORDER_PLAIN))
            return true;
    }
    return false;
}

void graph_push(Graph *graph, GraphEvent added)
{
    int index = graph->count;
    GraphEvent *event = &graph->events[index];
    *event = added;
    event->earlier = graph->last[event->thread];
    event->before = only(index) | acquired_by(graph, event) |
                    (event->earlier == NONE ? 0 : graph->events[event->earlier].before);
    event->racy = (index > 0 && event[-1].racy) || races(graph, event);
    if (event->writes) {
        event->published = published_by(graph, index);
        event->next = graph->events[event->source].next;
        graph->events[event->source].next = index;
    }
    graph->last[event->thread] = index;
    graph->count++;
}

void graph_pop(Graph *graph)
{
    const GraphEvent *event = &graph->events[--graph->count];
    graph->last[event->thread] = event->earlier;
    if (event->writes)
        graph->events[event->source].next = event->next;
}

const GraphEvent *graph_final_write(const Graph *graph, int cell, int count)
{
    int last = cell;
    for (int write = cell; write != NONE; write = graph->events[write].next)
        last = write < count ? write : last;
    return &graph->events[last];
}

/* Each relation maps an event to the events that come before it. */
typedef struct {
    EventSet happens[EVENT_LIMIT];   /* hb */
    EventSet sequenced[EVENT_LIMIT]; /* sb, between different locations */
    EventSet coherent[EVENT_LIMIT];  /* eco */
    EventSet sc_before[EVENT_LIMIT]; /* scb */
    EventSet seq_cst, fences;
} Relations;

static EventSet preceding(const EventSet *relation, EventSet events)
{
    EventSet found = 0;
    while (events != 0)
        found |= relation[take_first(&events)];
    return found;
}

/* Along one location's writes: each is after the earlier ones and all that read those. */
static void relate_coherence(const Graph *graph, int cell, Relations *relations)
{
    EventSet older = 0;
    for (int write = cell; write != NONE; write = graph->events[write].next) {
        relations->coherent[write] = relations->sc_before[write] = older;
        older |= only(write);
        EventSet readers = 0;
        for (int i = cell; i < graph->count; i++) {
            const GraphEvent *event = &graph->events[i];
            if (event->reads && !event->writes && event->source == write) {
                relations->coherent[i] = older;
                readers |= only(i);
            }
        }
        older |= readers;
    }
}

static void relate(const Graph *graph, Relations *relations)
{
    for (int i = 0; i < graph->count; i++) {
        const GraphEvent *event = &graph->events[i];
        relations->happens[i] = event->before & ~only(i);
        relations->sequenced[i] = relations->coherent[i] = relations->sc_before[i] = 0;
    }
    for (int cell = 0; cell < graph->count && graph->events[cell].thread == NONE; cell++)
        relate_coherence(graph, cell, relations);
    for (int i = 0; i < graph->count; i++) {
        const GraphEvent *event = &graph->events[i];
        for (EventSet before = relations->happens[i]; before != 0;) {
            int other = take_first(&before);
            bool same_thread = graph->events[other].thread == event->thread;
            bool same_cell = event->cell != NONE && graph->events[other].cell == event->cell;
            relations->sc_before[i] |= same_thread || same_cell ? only(other) : 0;
            relations->sequenced[i] |= same_thread && !same_cell ? only(other) : 0;
        }
        relations->sc_before[i] |=
            preceding(relations->sequenced, preceding(relations->happens, relations->sequenced[i]));
    }
}

/* psc: the seq_cst events that must come before this one. */
static EventSet ordered_before(const Relations *relations, int event)
{
    bool is_fence = relations->fences & only(event);
    EventSet happens = is_fence ? relations->happens[event] : 0;
    EventSet base = preceding(relations->sc_before, only(event) | happens);
    EventSet reached = base | preceding(relations->coherent, happens);
    EventSet fences = (happens | preceding(relations->happens, reached)) & relations->fences;
    return (base | fences) & relations->seq_cst;
}

bool graph_orders_seq_cst(const Graph *graph)
{
    Relations relations;
    relations.seq_cst = relations.fences = 0;
    for (int i = 0; i < graph->count; i++) {
        relations.seq_cst |= graph->events[i].order == ORDER_SEQ_CST ? only(i) : 0;
        relations.fences |= graph->events[i].cell == NONE ? only(i) : 0;
    }
    if (relations.seq_cst == 0)
        return true;
    relate(graph, &relations);
    EventSet ordered[EVENT_LIMIT];
    for (EventSet rest = relations.seq_cst; rest != 0;) {
        int event = take_first(&rest);
        ordered[event] = ordered_before(&relations, event);
    }
    /* Taking away events that nothing left precedes empties the set unless there is a cycle. */
    EventSet left = relations.seq_cst;
    for (EventSet previous = 0; left != previous;) {
        previous = left;
        for (EventSet rest = left; rest != 0;) {
            int event = take_first(&rest);
            left &= (ordered[event] & left) == 0 ? ~only(event) : ~(EventSet)0;
        }
    }
    return left == 0;
}
