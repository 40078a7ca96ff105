#include "graphs/search/graph.h"

#include <string.h>
#include <sys/mman.h>

enum { VIEWS_PER_EVENT = 3, LANES = 4 };

typedef EventId Lanes __attribute__((vector_size(LANES * sizeof(EventId))));

/* Pages are touched only as the graph grows, and events never move. */
static void *reserve(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        g_error("no room for an execution graph");
    return memory;
}

static size_t views_size(const Graph *graph)
{
    return sizeof(EventId) * VIEWS_PER_EVENT * (size_t)graph->width * GRAPH_EVENT_LIMIT;
}

static const size_t EVENTS_SIZE = sizeof(GraphEvent) * (CELL_LIMIT + GRAPH_EVENT_LIMIT);
static const size_t REMOVED_SIZE = sizeof(GraphEvent *) * GRAPH_EVENT_LIMIT;

void view_join(const Graph *graph, EventId *into, const EventId *other)
{
    for (int i = 0; i < graph->width; i += LANES) {
        Lanes mine = *(Lanes *)(into + i), theirs = *(const Lanes *)(other + i);
        Lanes later = theirs > mine;
        *(Lanes *)(into + i) = (theirs & later) | (mine & ~later);
    }
}

static inline void view_copy(const Graph *graph, EventId *into, const EventId *other)
{
    int i = 0;
    do {
        *(Lanes *)(into + i) = *(const Lanes *)(other + i);
        /* Keeps the compiler from making a call of memcpy out of so few bytes. */
        __asm__("");
    } while ((i += LANES) < graph->width);
}

static inline void set_bit(ThreadSet *set, int thread, bool member)
{
    *set = (*set & ~only_thread(thread)) | (ThreadSet)member << thread;
}

static inline void move_thread(Graph *graph, int thread, GraphEvent *last)
{
    bool is_own = last->thread == thread;
    const History *next = is_own ? last->after : last->after->spawned;
    bool updating = is_own && last->kind == EVENT_LOAD && next->updated;

    graph->last[thread] = last;
    graph->next[thread] = next;
    set_bit(&graph->updating, thread, updating);
    set_bit(&graph->repeating, thread, next->repeat != REPEAT_NONE && !updating);
    set_bit(&graph->unfinished, thread, !is_own || last->kind != EVENT_FINISH);
}

static inline void attach(GraphEvent *reader)
{
    reader->next_reader = reader->source->readers;
    reader->source->readers = reader;
}

static inline void detach(const GraphEvent *reader)
{
    GraphEvent **link = &reader->source->readers;
    while (*link != reader)
        link = &(*link)->next_reader;
    *link = reader->next_reader;
}

static inline void count_order(Graph *graph, const GraphEvent *event, int change)
{
    graph->seq_cst_events += event->order == ORDER_SEQ_CST ? change : 0;
    if (event->order == ORDER_PLAIN)
        graph->events[-1 - event->cell->index].plain_accesses += change;
    else if (event->kind == EVENT_CHOICE && event->at->may_wake && event->after->answer != 0)
        graph->spurious_wake_ups += change;
}

static inline void set_successor(Graph *graph, const GraphEvent *event, GraphEvent *successor)
{
    if (event->po_before->thread == event->thread)
        event->po_before->po_after = successor;
    else
        graph->first[event->thread] = successor;
}

/* An event that is taken out keeps its own links, as in Knuth's dancing links, so events must be
 * put back in the opposite order. */
static inline void put_in(Graph *graph, GraphEvent *event)
{
    event->is_live = true;
    event->older->newer = event->newer->older = event;
    set_successor(graph, event, event);
    if (event->source != NULL)
        attach(event);
    if (event->co_before != NULL)
        event->co_before->co_after = event->co_after->co_before = event;
    count_order(graph, event, 1);
    move_thread(graph, event->thread, event);
    if (event->kind == EVENT_SPAWN && event->after->spawned != NULL)
        move_thread(graph, event->after->spawned->thread, event);
}

static inline void take_out(Graph *graph, GraphEvent *event)
{
    event->is_live = false;
    event->older->newer = event->newer;
    event->newer->older = event->older;
    set_successor(graph, event, NULL);
    if (event->source != NULL)
        detach(event);
    if (event->co_before != NULL) {
        event->co_before->co_after = event->co_after;
        event->co_after->co_before = event->co_before;
    }
    count_order(graph, event, -1);
    move_thread(graph, event->thread, event->po_before);
    if (event->kind == EVENT_SPAWN && event->after->spawned != NULL) {
        int child = event->after->spawned->thread;
        graph->last[child] = NULL;
        graph->unfinished &= ~only_thread(child);
    }
}

/* Under sc and tso, every read synchronises with its write, so one view serves for both. */
static inline bool tracks_happens(const Graph *graph)
{
    return graph->stores == STORES_BY_HAPPENS_BEFORE ||
           graph->stores == STORES_BUFFERED_BY_LOCATION;
}

static inline void inherit_views(const Graph *graph, GraphEvent *event)
{
    view_copy(graph, event->prefix, event->po_before->prefix);
    event->prefix[event->thread] = event->id;
    if (tracks_happens(graph)) {
        view_copy(graph, event->happens, event->po_before->happens);
        event->happens[event->thread] = event->id;
    }
}

static inline GraphEvent *begin_event(Graph *graph, int thread, EventKind kind, const History *at,
                                      const History *after)
{
    GraphEvent *event = &graph->events[graph->count];
    GraphEvent *before = graph->last[thread];

    event->id = graph->count++;
    event->thread = (uint8_t)thread;
    event->kind = (uint8_t)kind;
    event->order = at->order;
    event->ahead_of = AHEAD_OF_ALL;
    event->drains = event->is_barrier = event->is_update = false;
    event->at = at;
    event->after = after;
    event->cell = at->cell;
    event->po_before = before;
    event->newer = graph->events;
    event->older = graph->events->older;
    event->po_after = event->co_before = event->source = event->readers = event->revisited = NULL;
    event->prefix = graph->views + (size_t)event->id * VIEWS_PER_EVENT * (size_t)graph->width;
    event->happens = tracks_happens(graph) ? event->prefix + graph->width : event->prefix;
    event->last_release = before->thread == thread ? before->last_release : NULL;
    return event;
}

static inline void settle_read(const Graph *graph, GraphEvent *read)
{
    const History *at = read->at;
    const GraphEvent *source = read->source;
    bool failed = at->kind == EVENT_UPDATE && !read->after->updated &&
                  update_compares(at->event.update) && !at->merges;

    read->order = at->merges ? ORDER_RELAXED : failed ? at->failure_order : at->order;
    read->drains = at->kind == EVENT_UPDATE && !at->merges;
    inherit_views(graph, read);
    if (!is_initial(source) && !in_view(read->prefix, source))
        view_join(graph, read->prefix, source->prefix);
    if (source->released != NULL && order_acquires(read->order))
        view_join(graph, read->happens, source->released);
}

GraphEvent *graph_add_read(Graph *graph, int thread, GraphEvent *source, const History *after)
{
    GraphEvent *read = begin_event(graph, thread, EVENT_LOAD, graph->next[thread], after);

    read->source = source;
    settle_read(graph, read);
    put_in(graph, read);
    return read;
}

/* RC11's release sequences: those that this write heads or lies in, and those that it continues. */
static const EventId *released_by(const Graph *graph, GraphEvent *write)
{
    const EventId *continued = write->is_update ? write->co_before->released : NULL;
    const GraphEvent *head = write->last_release;

    if (write->order == ORDER_PLAIN)
        return NULL;
    while (head != NULL && head->kind == EVENT_STORE && head->cell != write->cell)
        head = head->po_before->thread == head->thread ? head->po_before->last_release : NULL;
    if (head == NULL || continued == NULL)
        return head != NULL ? head->happens : continued;
    EventId *both = write->happens + graph->width;
    view_copy(graph, both, head->happens);
    view_join(graph, both, continued);
    return both;
}

static void set_buffering(const Graph *graph, GraphEvent *write)
{
    write->drains = write->order == ORDER_SEQ_CST || (write->is_update && !write->at->merges);
    write->is_barrier = order_releases(write->order);
    if (graph->stores == STORES_BUFFERED_BY_THREAD && !write->drains)
        write->ahead_of = AHEAD_OF_STORES;
    if (graph->stores == STORES_BUFFERED_BY_LOCATION && !write->drains)
        write->ahead_of = AHEAD_OF_NONE;
}

GraphEvent *graph_add_write(Graph *graph, int thread, GraphEvent *co_before)
{
    const History *after = graph_after_write(graph, thread);
    GraphEvent *write = begin_event(graph, thread, EVENT_STORE, after->parent, after);

    write->is_update = after->updated;
    write->value = after->written;
    write->co_before = co_before;
    write->co_after = co_before->co_after;
    inherit_views(graph, write);
    set_buffering(graph, write);
    if (write->is_barrier)
        write->last_release = write;
    write->released = tracks_happens(graph) ? released_by(graph, write) : NULL;
    put_in(graph, write);
    return write;
}

static void settle_fence(const Graph *graph, GraphEvent *fence)
{
    fence->drains = fence->order == ORDER_SEQ_CST;
    fence->is_barrier = order_releases(fence->order);
    if (fence->is_barrier)
        fence->last_release = fence;
    if (!order_acquires(fence->order))
        return;
    for (const GraphEvent *read = fence->po_before;
         read != NULL && read->thread == fence->thread &&
         !(read->kind == EVENT_FENCE && order_acquires(read->order));
         read = read->po_before)
        if (read->kind == EVENT_LOAD && read->order != ORDER_PLAIN && !read->at->merges &&
            read->source->released != NULL)
            view_join(graph, fence->happens, read->source->released);
}

GraphEvent *graph_add_other(Graph *graph, int thread, GraphEvent *source, const History *after)
{
    static const bool DRAINS[EVENT_KIND_COUNT] = {
        [EVENT_SPAWN] = true, [EVENT_JOIN] = true, [EVENT_FINISH] = true, [EVENT_DRAIN] = true};
    const History *at = graph->next[thread];
    GraphEvent *event = begin_event(graph, thread, at->kind, at, after);

    event->source = source;
    event->drains = DRAINS[event->kind];
    inherit_views(graph, event);
    if (event->kind == EVENT_FENCE) {
        settle_fence(graph, event);
    } else if (event->kind == EVENT_JOIN) {
        view_join(graph, event->prefix, source->prefix);
        view_join(graph, event->happens, source->happens);
    } else if (event->kind == EVENT_ALLOCATE) {
        event->co_after = graph->events;
        event->co_before = graph->events->co_before;
    }
    put_in(graph, event);
    return event;
}

static void redirect(Graph *graph, GraphEvent *read, GraphEvent *source, const History *after)
{
    detach(read);
    count_order(graph, read, -1);
    read->source = source;
    read->after = after;
    settle_read(graph, read);
    count_order(graph, read, 1);
    attach(read);
    move_thread(graph, read->thread, read);
}

GraphEvent *graph_revisit(Graph *graph, int thread, GraphEvent *co_before, GraphEvent *read,
                          const History *after)
{
    const EventId *kept = graph->last[thread]->prefix;
    int removed_before = graph->removed_count;

    for (GraphEvent *event = graph->events->older; event != read; event = event->older) {
        if (!in_view(kept, event)) {
            take_out(graph, event);
            graph->removed[graph->removed_count++] = event;
        }
    }
    GraphEvent *write = graph_add_write(graph, thread, co_before);
    write->revisited = read;
    write->displaced_source = read->source;
    write->displaced_after = read->after;
    write->removed_before = removed_before;
    redirect(graph, read, write, after);
    return write;
}

void graph_undo(Graph *graph, EventId count)
{
    while (graph->count > count) {
        GraphEvent *event = &graph->events[--graph->count];
        if (event->revisited != NULL)
            redirect(graph, event->revisited, event->displaced_source, event->displaced_after);
        take_out(graph, event);
        while (event->revisited != NULL && graph->removed_count > event->removed_before)
            put_in(graph, graph->removed[--graph->removed_count]);
    }
}

void graph_open_cell(Graph *graph, const MemoryCell *cell)
{
    GraphEvent *initial = &graph->events[-1 - cell->index];
    *initial = (GraphEvent){-1 - cell->index,      .kind = EVENT_STORE,    .order = ORDER_PLAIN,
                            .is_live = true,       .cell = cell,           .co_before = initial,
                            .co_after = initial,   .prefix = graph->views, .happens = graph->views,
                            .value = cell->initial};
}

Graph *graph_new(Histories *histories)
{
    const ModelRow *model = model_row(histories->task->model);
    Graph *graph = g_aligned_alloc0(1, sizeof *graph, 128);

    *graph =
        (Graph){histories, model->stores, model->has_data_races, .width = histories->thread_room};
    graph->events = (GraphEvent *)reserve(EVENTS_SIZE) + CELL_LIMIT;
    graph->views = reserve(views_size(graph));
    graph->removed = reserve(REMOVED_SIZE);
    graph->scratch = g_array_new(FALSE, FALSE, sizeof(GraphEvent *));
    GraphEvent *head = &graph->events[graph->count++];
    head->older = head->newer = head->co_before = head->co_after = head;
    /* A thread that nobody spawns starts from an event that is in no ring, and comes after none. */
    for (int thread = 0; histories->first[thread] != NULL; thread++) {
        GraphEvent *origin = &graph->events[graph->count];
        *origin = (GraphEvent){graph->count++,
                               (uint8_t)thread,
                               EVENT_REQUEST,
                               .order = ORDER_RELAXED,
                               .after = histories->first[thread],
                               .prefix = graph->views,
                               .happens = graph->views};
        move_thread(graph, thread, origin);
    }
    return graph;
}

void graph_free(Graph *graph)
{
    munmap(graph->events - CELL_LIMIT, EVENTS_SIZE);
    munmap(graph->views, views_size(graph));
    munmap(graph->removed, REMOVED_SIZE);
    g_array_unref(graph->scratch);
    g_aligned_free(graph);
}
