/* Dekker's algorithm with its exit reversed: lower the flag, then pass the turn.
 *
 * Exclusion rests on the flags alone, so either order keeps it. This one needs a further fence, or
 * a thread can wait for a turn that nobody will pass.
 *
 * Paper: Cooperating Sequential Processes
 * By: Dijkstra, EWD 123, 1965
 * Group: textbook
 * Threads: 2
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry
 * Unfenced: fails
 */
#include "lock.h"

static atomic_bool flag[2];
static atomic_int turn; /* only breaks ties, so it needs no ordering */

void lock(int me)
{
    int other = 1 - me;

    atomic_store_explicit(&flag[me], true, memory_order_relaxed);
    /* My flag must be visible before I read the other's. */
    atomic_thread_fence(memory_order_seq_cst);
    /* Acquire: see what the other wrote inside. */
    while (atomic_load_explicit(&flag[other], memory_order_acquire)) {
        if (atomic_load_explicit(&turn, memory_order_relaxed) == me) {
            spin();
            continue;
        }
        /* Release: this lets the other in, just as unlock does. */
        atomic_store_explicit(&flag[me], false, memory_order_release);
        while (atomic_load_explicit(&turn, memory_order_relaxed) != me)
            spin();
        atomic_store_explicit(&flag[me], true, memory_order_relaxed);
        /* Raising it again needs the fence again. */
        atomic_thread_fence(memory_order_seq_cst);
    }
}

void unlock(int me)
{
    /* Release: what I wrote inside goes out before the flag drops. */
    atomic_store_explicit(&flag[me], false, memory_order_release);
    /* Whoever sees this turn overwritten must also see my flag down, or it backs off for ever. */
    atomic_thread_fence(memory_order_seq_cst);
    atomic_store_explicit(&turn, 1 - me, memory_order_relaxed);
}
