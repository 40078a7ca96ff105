/* What can be wrong with an execution. */
#pragma once

#include "graphs/search/graph.h"

typedef enum {
    FAULT_NONE,
    FAULT_CRASH,   /* the thread's next event says how */
    FAULT_REFUSED, /* the thread's next event cannot be modelled */
    FAULT_DEADLOCK,
    FAULT_RACE,
    FAULT_USE_AFTER_FREE,
    FAULT_USE_AFTER_RETURN,
    FAULT_USE_AFTER_FINISH,
    FAULT_DOUBLE_FREE,
    FAULT_BAD_FREE,
    FAULT_BAD_JOIN,
    FAULT_OUTSIDE_BLOCK,
    FAULT_UNSET_READ,
    FAULT_EXCLUSION,
    FAULT_LOST_UPDATE,
    FAULT_CUT, /* none so far, and a thread has come to the horizon */
    FAULT_COUNT,
} FaultKind;

typedef struct {
    FaultKind kind;
    int thread;
    const GraphEvent *event; /* the one at fault, if it is in the graph */
    const GraphEvent *other; /* the one that it clashes with, or NULL */
} Fault;

/* The live allocation with these bytes, whether or not it was freed, that the thread knows of. */
GraphEvent *graph_block(const Graph *graph, int thread, Block bytes);

bool find_race(const Graph *graph, const GraphEvent *access, Fault *fault);
bool find_heap_fault(Graph *graph, const GraphEvent *access, Fault *fault);
bool find_stack_fault(const GraphEvent *access, Fault *fault);
bool find_thread_local_fault(Graph *graph, const GraphEvent *access, Fault *fault);

/* Each looks at an event that was just added or redirected, in a consistent graph. */
static inline bool find_access_fault(Graph *graph, const GraphEvent *access, Fault *fault)
{
    const MemoryCell *cell = access->cell;
    bool may_race = graph->events[-1 - cell->index].plain_accesses > 0 &&
                    (graph->has_data_races || cell->bytes.start == NULL);

    return (may_race && find_race(graph, access, fault)) ||
           (cell->on_heap && find_heap_fault(graph, access, fault)) ||
           (cell->on_stack && find_stack_fault(access, fault)) ||
           (cell->is_thread_local && find_thread_local_fault(graph, access, fault));
}

bool find_free_fault(const Graph *graph, const GraphEvent *freeing, Fault *fault);
bool find_finish_fault(const Graph *graph, const GraphEvent *finish, Fault *fault);
