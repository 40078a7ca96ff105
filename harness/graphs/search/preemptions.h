/* Iterative context bounding (Musuvathi and Qadeer, PLDI 2007), for finding a failure early in a
 * search that cannot be finished. Left alone, a thread runs until it waits, and touches only the
 * newest values. Each departure from that is a preemption: another thread's turn, an older value,
 * a spurious failure or wake-up. No move revisits, so an execution may be reached many times.
 * Invariant: with enough preemptions every execution is reached. */
#pragma once

#include "graphs/search/moves.h"

/* Appends the moves that take at most `allowed` preemptions, when it is `thread`'s turn. */
void list_preemptions(Graph *graph, int thread, ThreadSet ready, int allowed, MoveList *list);
