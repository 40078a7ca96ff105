/* An execution graph: events, with program order (po), reads-from (rf) and coherence order (co).
 * Events lie in a stack in the order in which they were added, and every change can be undone.
 *
 * A set of events that is closed under po is kept as a view: the latest event of each thread.
 * Invariant: po and rf together have no cycle, and co never parts an update from its source. */
#pragma once

#include "graphs/threads/history.h"

typedef uint64_t ThreadSet;
typedef int32_t EventId; /* rises in the order of adding; negative for initial values */

/* Which later events of its thread an event stays ahead of, on a machine with store buffers. */
typedef enum { AHEAD_OF_NONE, AHEAD_OF_STORES, AHEAD_OF_ALL } Ahead;

/* An update is two events, a read and then a write. */
typedef struct GraphEvent {
    EventId id;
    uint8_t thread;
    uint8_t kind; /* EventKind; an access is EVENT_LOAD or EVENT_STORE */
    uint8_t order;
    uint8_t ahead_of; /* Ahead */
    bool drains;      /* waits for its thread's earlier stores */
    bool is_barrier;  /* keeps its thread's earlier stores ahead of the later ones */
    bool is_update;   /* the write of an update, whose read comes just before it in po */
    bool is_live;
    const History *at, *after; /* its thread, before and after it */
    const MemoryCell *cell;
    struct GraphEvent *po_before, *po_after; /* before a thread's first event comes its spawn */
    struct GraphEvent *older, *newer;        /* a ring of the live events, by id */
    struct GraphEvent *co_before, *co_after; /* a ring of a cell's writes; or of all allocations */
    /* A read's write; a join's finish; the allocation that a free gives back. */
    struct GraphEvent *source;
    struct GraphEvent *readers, *next_reader; /* those whose source it is */
    EventId *prefix;                          /* what comes before it by po and rf, and itself */
    EventId *happens;                         /* the same by happens-before */
    const EventId *released; /* what an acquiring reader of this write comes after, or NULL */
    const struct GraphEvent *last_release; /* its thread's latest release write or fence so far */
    WideValue value;                       /* of a write */
    /* What a write that revisited a read must put back. */
    struct GraphEvent *revisited, *displaced_source;
    const History *displaced_after;
    int removed_before;
    /* Of an initial value: the live plain accesses of the cell, and its latest known block. */
    int plain_accesses;
    struct GraphEvent *block;
    /* Scratch, for searches of the graph. */
    uint64_t reached, walked;
    int rank, latest_rank, latest_write_rank;
} GraphEvent;

enum { GRAPH_EVENT_LIMIT = 1 << 20 };

typedef struct {
    Histories *histories;
    StoreVisibility stores;
    bool has_data_races;
    bool shares_thread_locals; /* in some execution so far */
    int width;                 /* of a view */
    GraphEvent *events; /* by id. Event 0 heads both the ring of live events and the allocations */
    EventId *views;
    EventId count;
    GraphEvent *last[PROBE_THREAD_LIMIT + 1];  /* or the spawn; NULL before that */
    GraphEvent *first[PROBE_THREAD_LIMIT + 1]; /* of a spawned thread, or NULL */
    const History *next[PROBE_THREAD_LIMIT + 1];
    ThreadSet unfinished;
    ThreadSet updating;  /* between an update's read and its write */
    ThreadSet repeating; /* stopped at a repeat (loops.h) */
    int seq_cst_events, spurious_wake_ups;
    GraphEvent **removed; /* a stack of the events that revisits have taken out */
    int removed_count;
    uint64_t epoch; /* for the scratch fields */
    GArray *scratch;
} Graph;

Graph *graph_new(Histories *histories);
void graph_free(Graph *graph);

static inline ThreadSet only_thread(int thread)
{
    return (ThreadSet)1 << thread;
}

static inline int take_thread(ThreadSet *threads)
{
    int thread = __builtin_ctzll(*threads);
    *threads &= *threads - 1;
    return thread;
}

static inline bool in_view(const EventId *view, const GraphEvent *event)
{
    return event->id <= view[event->thread];
}

static inline bool is_initial(const GraphEvent *write)
{
    return write->id < 0;
}

void graph_open_cell(Graph *graph, const MemoryCell *cell);

/* The cell's initial value. Its co_before is the cell's newest write. */
static inline GraphEvent *graph_initial(Graph *graph, const MemoryCell *cell)
{
    GraphEvent *initial = &graph->events[-1 - cell->index];
    if (initial->id == 0)
        graph_open_cell(graph, cell);
    return initial;
}

void view_join(const Graph *graph, EventId *into, const EventId *other);

/* Each of these adds the thread's next event, which leaves the thread at `after`. */
GraphEvent *graph_add_read(Graph *graph, int thread, GraphEvent *source, const History *after);
GraphEvent *graph_add_write(Graph *graph, int thread, GraphEvent *co_before);
GraphEvent *graph_add_other(Graph *graph, int thread, GraphEvent *source, const History *after);

/* Adds the thread's next write as the new source of `read`. That takes out every event that was
 * added after the read, but for those that the write comes after by po and rf. */
GraphEvent *graph_revisit(Graph *graph, int thread, GraphEvent *co_before, GraphEvent *read,
                          const History *after);

/* Returns to the graph as it was when it had that count. */
void graph_undo(Graph *graph, EventId count);

/* The history that the thread's next write leaves it at. */
static inline const History *graph_after_write(const Graph *graph, int thread)
{
    const History *next = graph->next[thread];
    return graph->updating & only_thread(thread) ? next
                                                 : history_next(graph->histories, next, 0, false);
}
