/* A search of every execution within a horizon, on several CPUs. It runs in slices of time, and
 * between them is nothing but the routes to what is left. */
#pragma once

#include "graphs/search/explorer.h"

typedef struct {
    /* Called for one fault at a time, while its graph stands. Returns whether to go on. */
    bool (*on_fault)(void *context, const Graph *graph, const Fault *fault);
    void *context;
} FaultHandler;

typedef enum {
    SEARCH_PAUSED,
    SEARCH_COMPLETE,
    SEARCH_STOPPED,  /* by the handler */
    SEARCH_TOO_LONG, /* with `stops_when_cut`, a thread went past the horizon */
    SEARCH_NO_MEMORY,
    SEARCH_TOO_MUCH_STACK, /* see histories_reset */
} SearchEnd;

typedef struct {
    Histories *histories;
    Horizon horizon;
    FaultHandler handler;
    bool stops_when_cut;
    /* The rest starts as zero. */
    Tally tally;
    GArray *routes;
    unsigned generation; /* of the histories that the routes are for */
    double alone_until;  /* by the clock: one worker explores until then */
} GraphSearch;

/* Goes on until the clock shows `until`, or it has come to the end of `graphs` more graphs. */
SearchEnd graph_search_run(GraphSearch *search, double until, uint64_t graphs);

void graph_search_clear(GraphSearch *search);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(GraphSearch, graph_search_clear)
