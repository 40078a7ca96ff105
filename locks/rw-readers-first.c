/* A reader-writer lock that prefers readers: a writer enters only when no reader even wants to.
 *
 * A reader waits for one writer at most. Readers who overlap keep a writer out for ever.
 *
 * Paper: Scalable Reader-Writer Synchronization for Shared-Memory Multiprocessors
 * By: Mellor-Crummey and Scott, PPoPP 1991
 * Group: study
 * Holds: exclusion deadlock-free livelock-free lone-entry readers-share reader-starvation-free
 * Unfenced: holds
 */
#include "lock.h"

enum { WRITER = 1, READER = 2 };

static atomic_int state; /* a READER for each one inside or waiting, and WRITER if one is inside */

void read_lock(int id)
{
    (void)id;
    /* Acquire, here and below: see what the last writer wrote. */
    int seen = atomic_fetch_add_explicit(&state, READER, memory_order_acquire);
    for (; seen & WRITER; seen = atomic_load_explicit(&state, memory_order_acquire))
        spin();
}

void read_unlock(int id)
{
    (void)id;
    /* Release: my reads are done before a writer comes in. */
    atomic_fetch_sub_explicit(&state, READER, memory_order_release);
}

void lock(int id)
{
    (void)id;
    /* Acquire: come after the last writer and every reader since. */
    for (int empty = 0; !atomic_compare_exchange_strong_explicit(
             &state, &empty, WRITER, memory_order_acquire, memory_order_relaxed);
         empty = 0)
        spin();
}

void unlock(int id)
{
    (void)id;
    /* Release: what I wrote inside goes out before the lock is free. */
    atomic_fetch_sub_explicit(&state, WRITER, memory_order_release);
}
