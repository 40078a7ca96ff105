/* A phase-fair reader-writer lock: one writer, then all the readers who waited for it, and so on.
 *
 * Nobody starves, and a reader waits for one writer at most. Writers queue as in a ticket lock.
 *
 * Paper: Spin-Based Reader-Writer Synchronization for Multiprocessor Real-Time Systems
 * By: Brandenburg and Anderson, Real-Time Systems 46(1), 2010
 * Group: study
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry readers-share
 * Unfenced: holds
 */
#include "lock.h"

/* PHASE tells one writer from the next, so a slow reader cannot miss the gap between them. */
enum { PHASE = 1, WRITER = 2, READER = 4 };

static atomic_uint readers_in, readers_out; /* count in READERs; the first has a writer's bits */
static atomic_uint next, serving;

void read_lock(int id)
{
    (void)id;
    /* Acquire, here and below: see what the last writer wrote. */
    unsigned writer = atomic_fetch_add_explicit(&readers_in, READER, memory_order_acquire) % READER;
    while (writer && atomic_load_explicit(&readers_in, memory_order_acquire) % READER == writer)
        spin();
}

void read_unlock(int id)
{
    (void)id;
    /* Release: my reads are done before a writer comes in. */
    atomic_fetch_add_explicit(&readers_out, READER, memory_order_release);
}

void lock(int id)
{
    (void)id;
    unsigned mine = atomic_fetch_add_explicit(&next, 1, memory_order_relaxed);
    /* Acquire: come after the last writer. */
    while (atomic_load_explicit(&serving, memory_order_acquire) != mine)
        spin();
    unsigned ahead =
        atomic_fetch_add_explicit(&readers_in, WRITER | (mine & PHASE), memory_order_relaxed);
    /* Acquire: come after the readers who were ahead of me. */
    while (atomic_load_explicit(&readers_out, memory_order_acquire) != ahead)
        spin();
}

void unlock(int id)
{
    (void)id;
    /* Release, both: what I wrote inside goes out before the readers or the next writer enter. */
    atomic_fetch_and_explicit(&readers_in, ~(unsigned)(WRITER | PHASE), memory_order_release);
    atomic_fetch_add_explicit(&serving, 1, memory_order_release);
}
