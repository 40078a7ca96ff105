/* A reader-writer lock with a slot for each thread: a reader writes only its own cache line.
 *
 * Readers scale, and a writer pays by visiting every slot. Each side raises its flag and then looks
 * at the other's, as in Dekker's lock, so even x86 needs the reader's fence.
 *
 * Paper: Scalable Reader-Writer Locks for Parallel Systems
 * By: Hsieh and Weihl, IPPS 1992
 * Group: study
 * Holds: exclusion deadlock-free livelock-free lone-entry readers-share
 * Unfenced: fails
 */
#include "lock.h"

static struct {
    OWN_LINE atomic_bool reading;
} slots[MAX_THREADS];
static OWN_LINE atomic_bool writing;
static int thread_count;

void lock_init(int threads)
{
    thread_count = threads;
}

void read_unlock(int me)
{
    /* Release: my reads are done before a writer comes in. */
    atomic_store_explicit(&slots[me].reading, false, memory_order_release);
}

void read_lock(int me)
{
    for (;;) {
        atomic_store_explicit(&slots[me].reading, true, memory_order_relaxed);
        /* My flag is up before I look at the writer's, as its flag is before it looks at mine. */
        atomic_thread_fence(memory_order_seq_cst);
        /* Acquire: see what the last writer wrote. */
        if (!atomic_load_explicit(&writing, memory_order_acquire))
            return;
        read_unlock(me);
        while (atomic_load_explicit(&writing, memory_order_relaxed))
            spin();
    }
}

void lock(int me)
{
    (void)me;
    while (atomic_exchange(&writing, true))
        spin();
    for (int other = 0; other < thread_count; other++)
        while (atomic_load(&slots[other].reading))
            spin();
}

void unlock(int me)
{
    (void)me;
    /* Release: what I wrote inside goes out before the lock is free. */
    atomic_store_explicit(&writing, false, memory_order_release);
}
