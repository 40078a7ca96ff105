/* Lays the events of a graph out in time. Where some interleaving gives the execution, this is one,
 * with few switches of thread. Otherwise a store goes ahead of a load that misses it. */
#pragma once

#include "graphs/search/graph.h"

typedef struct {
    const GraphEvent *event; /* of an update, its read */
    const GraphEvent *write; /* or NULL */
    /* A load misses this store, which came earlier; or a store is ordered before it. */
    const GraphEvent *missed;
} TimedEvent;

/* An array of TimedEvent for the events in `view`, which must be closed under po and rf.
 * `late`, which may be NULL, comes as late as it can. */
GArray *sequence_of(const Graph *graph, const EventId *view, const GraphEvent *late);
