/* Runs the threads on from a graph to the end of the program, on the newest values and with nothing
 * kept, so a loop of millions of steps costs no memory. Every model allows such an ending. At
 * first the threads take short turns of random length, so that one run meets many interleavings.
 * Under a model with store buffers, their stores then also wait in a queue, as under tso.
 * It finds only what stops a thread: races and misuse of the heap are the graph's to find. */
#pragma once

#include "graphs/search/graph.h"

typedef enum { ENDING_UNKNOWN, ENDING_CLEAN, ENDING_CRASH, ENDING_DEADLOCK } EndingKind;

typedef struct {
    EndingKind kind;
    uint64_t steps; /* after the graph's */
    /* A thread that crashes, or waits for ever. */
    int thread;
    Event event;
    const CallPath *calls;
    bool was_buffered; /* some store waited in a buffer */
} Ending;

/* Needs the histories' mutex. */
Ending run_on(const Graph *graph, double until);

/* Equal for graphs that run on alike. */
uint64_t graph_final_state(const Graph *graph);
