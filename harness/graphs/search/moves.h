/* The ways to extend a graph by a thread's next event, in TruSt (Kokologiannakis, Marmanis,
 * Gladstein and Vafeiadis, POPL 2022). A read takes any write that is there already. A write takes
 * any place in co, and may also "revisit" an earlier read: become its source.
 *
 * Many graphs give the same result under a revisit, as it removes the events in which they differ.
 * It is made only from the one in which those events were added "maximally": each touching the
 * newest value. Invariant: so every execution is reached exactly once, and none need be stored. */
#pragma once

#include "graphs/search/faults.h"

typedef struct {
    EventId target;    /* a read's source; the write before a write in co; a choice's answer */
    EventId revisited; /* or 0 */
    uint8_t thread;
    bool spurious;       /* the read is a weak compare-and-swap that fails for no reason */
    uint8_t preemptions; /* see preemptions.h */
} Move;

typedef struct {
    Move *moves;
    size_t count, room;
} MoveList;

/* Appends every move of the thread that keeps coherence, those with the newest values first. */
void list_moves(Graph *graph, int thread, bool revisits, MoveList *list);

typedef enum { MOVE_MADE, MOVE_INCONSISTENT, MOVE_FAULTS } MoveResult;

/* Whatever the result, graph_undo takes the move back. */
MoveResult make_move(Graph *graph, Move move, Fault *fault);
