/* Hemlock: a queue lock with one word for the lock and one for each thread.
 *
 * A waiter watches the word of the thread ahead until it names this lock, and clears it in reply.
 * That word is then free for any other lock, so no queue nodes are needed.
 *
 * Paper: Hemlock: Compact and Scalable Mutual Exclusion
 * By: Dice and Kogan, SPAA 2021
 * Group: study
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry fifo
 * Unfenced: holds
 */
#include "lock.h"

#include <stddef.h>

typedef struct {
    OWN_LINE _Atomic(void *) grant; /* the lock that this thread is handing over */
} Thread;

static Thread threads[MAX_THREADS];
static _Atomic(Thread *) tail;

void lock(int me)
{
    /* Release shows that my last grant is over. Acquire sees that, or the last holder's writes. */
    Thread *ahead = atomic_exchange_explicit(&tail, &threads[me], memory_order_acq_rel);
    if (ahead == NULL)
        return;
    /* Acquire: see what the thread ahead wrote inside. */
    while (atomic_load_explicit(&ahead->grant, memory_order_acquire) != &tail)
        spin();
    atomic_store_explicit(&ahead->grant, NULL, memory_order_relaxed);
}

void unlock(int me)
{
    Thread *last = &threads[me];

    /* Release, both: what I wrote inside goes out before the queue is empty, or the grant. */
    if (atomic_compare_exchange_strong_explicit(&tail, &last, NULL, memory_order_release,
                                                memory_order_relaxed))
        return;
    atomic_store_explicit(&threads[me].grant, &tail, memory_order_release);
    while (atomic_load_explicit(&threads[me].grant, memory_order_relaxed) != NULL)
        spin();
}
