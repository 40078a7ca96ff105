/* Threads that wait: when to stop following them, and when they wait for ever. This is VSync's
 * await termination (Oberhauser et al., ASPLOS 2021), extended to rounds that undo their writes. */
#pragma once

#include "graphs/search/graph.h"

typedef struct {
    ThreadSet waiting; /* have been round a loop to no effect */
    ThreadSet futile;  /* can add nothing that leads to a new execution */
} Waiters;

/* With `retries`, a loop that undoes its own writes may go round once more. */
Waiters graph_waiters(const Graph *graph, bool retries);

/* For a search that makes no revisits: the waiters that would read the same values again. */
ThreadSet graph_sleepers(const Graph *graph);

/* The first event of the round that a repeating thread has just made. */
const GraphEvent *round_start(const Graph *graph, int thread);

/* Whether another thread saw or overwrote a value that one of these threads went on to undo. Such a
 * round had an effect after all. */
bool rounds_were_observed(const Graph *graph, ThreadSet waiting);

typedef enum {
    STANDSTILL_PASSES, /* some thread would leave its loop, as it does in another graph */
    STANDSTILL_DEADLOCK,
    STANDSTILL_ENDLESS_WORK, /* as in `for (;;) { lock; eat; unlock; }` */
} Standstill;

/* Of a graph that cannot grow, in which these threads have gone round their loops. */
Standstill judge_standstill(const Graph *graph, ThreadSet waiting);

/* Whether a thread that the library's bound has stopped read nothing lately that has changed since.
 * Its next timed wait would run out too, and only the bound keeps that from being seen. */
bool outlasts_bound(const Graph *graph, int thread);
