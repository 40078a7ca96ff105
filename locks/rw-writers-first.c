/* A reader-writer lock that prefers writers: a reader enters only when no writer even wants to.
 *
 * Writers take tickets, so none starves. Writers who overlap keep a reader out for ever.
 *
 * Paper: Concurrent Control with "Readers" and "Writers"
 * By: Courtois, Heymans and Parnas, CACM 14(10), 1971
 * Group: study
 * Holds: exclusion deadlock-free livelock-free lone-entry readers-share writer-starvation-free
 * Unfenced: holds
 */
#include "lock.h"

enum { READER = 1, WRITER = 1 << 16 };

static atomic_int state; /* a READER for each one inside, a WRITER for each inside or waiting */
static atomic_uint next, serving;

void read_lock(int id)
{
    (void)id;
    int seen = 0;
    /* Acquire: see what the last writer wrote. */
    while (!atomic_compare_exchange_strong_explicit(&state, &seen, seen + READER,
                                                    memory_order_acquire, memory_order_relaxed))
        for (; seen >= WRITER; seen = atomic_load_explicit(&state, memory_order_relaxed))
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
    atomic_fetch_add_explicit(&state, WRITER, memory_order_relaxed);
    unsigned mine = atomic_fetch_add_explicit(&next, 1, memory_order_relaxed);
    /* Acquire: come after the last writer, and after the readers who were inside. */
    while (atomic_load_explicit(&serving, memory_order_acquire) != mine ||
           atomic_load_explicit(&state, memory_order_acquire) % WRITER != 0)
        spin();
}

void unlock(int id)
{
    (void)id;
    /* Release, both: what I wrote inside goes out before a reader or the next writer enters. */
    atomic_fetch_sub_explicit(&state, WRITER, memory_order_release);
    atomic_fetch_add_explicit(&serving, 1, memory_order_release);
}
