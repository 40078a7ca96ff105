/* Finds waiting loops with no annotation, as VSync's "awaits": a thread that comes back to a state
 * where it has been need not be followed, because the execution without that round is explored too.
 *
 * Two states of compiled code often differ only in a value that is never used again. So a thread at
 * the same place with the same event is first run ahead on the same answers. If it keeps going
 * round, the two states are assumed to be alike, and loops_confirm later compares them on every
 * answer that the search gave. Invariant: no verdict rests on an assumption that was not confirmed,
 * unless it names LIMIT_LOOP_ROUNDS. */
#pragma once

#include "graphs/threads/history.h"

/* Why a history counts as a repeat. */
typedef enum {
    LOOP_SAME_STATE,
    LOOP_ASSUMED,  /* on the same answers, it comes to a cycle of states */
    LOOP_COUNTING, /* on the same answers, it went on for as long as it was run */
} LoopEvidence;

enum { LOOP_ROUNDS_FOLLOWED = 2, COUNTING_ROUNDS_FOLLOWED = 3 };

Loops *loops_new(void);
void loops_free(Loops *loops);

/* For when saved threads are void. */
void loops_forget(Loops *loops);

/* Marks a new history as a repeat, if it is one. If it is to skip rounds, as to the last one of
 * a long loop, the result is instead the state one step before that round. It is otherwise empty.
 */
Block loops_examine(Histories *histories, History *history);

/* Records that a search has stopped a thread at this repeat. */
static inline void loops_rely_on(Histories *histories, const History *repeat)
{
    if (repeat->evidence == LOOP_SAME_STATE ||
        atomic_load_explicit(&repeat->relied_on, memory_order_relaxed))
        return;
    ((History *)repeat)->relied_on = true;
    if (repeat->evidence == LOOP_COUNTING)
        histories_note(histories, LIMIT_LOOP_ROUNDS);
}

/* From now on this loop is no wait, and every round is followed. The histories are void. */
void loops_follow(Histories *histories, const History *repeat);

/* Before a repeat is called a hang: runs a counting loop for much longer. If it ends after all,
 * the histories are void. */
bool loops_never_ends(Histories *histories, const History *repeat);

/* Tests every assumption that was relied on, and makes the histories void if one is wrong. Returns
 * how many there were. No search may be running. */
size_t loops_confirm(Histories *histories);
