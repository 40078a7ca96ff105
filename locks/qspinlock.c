/* The queued spin lock of Linux: a locked bit, a pending bit and an MCS tail in one word.
 *
 * The first waiter takes the pending bit and needs no node; later ones queue. A node is free again
 * once its thread is inside. Linux stores to a byte of the word to unlock, and swaps half of it to
 * queue. C can say neither, so joining is a retry loop here, which a thread can lose every time.
 *
 * Paper: MCS Locks and Qspinlocks
 * By: Corbet, LWN, 2014, on the lock of Long and Zijlstra
 * Group: study
 * Holds: exclusion deadlock-free livelock-free lone-entry
 * Unfenced: holds
 */
#include "lock.h"

#include <stddef.h>

typedef struct Node {
    OWN_LINE _Atomic(struct Node *) next;
    atomic_bool waiting;
} Node;

enum { LOCKED = 1, PENDING = 2, BITS = LOCKED | PENDING };

static Node nodes[MAX_THREADS];
static atomic_uintptr_t word; /* the address of the last node, with the two bits below it */

static uintptr_t wait_for_clear(uintptr_t bits)
{
    uintptr_t seen;

    /* Acquire: see what the last holder wrote inside. */
    while ((seen = atomic_load_explicit(&word, memory_order_acquire)) & bits)
        spin();
    return seen;
}

static bool replace(uintptr_t *seen, uintptr_t wanted)
{
    /* Release publishes my cleared node. Acquire sees the last one, or the last holder's writes. */
    return atomic_compare_exchange_strong_explicit(&word, seen, wanted, memory_order_acq_rel,
                                                   memory_order_relaxed);
}

static void queue(Node *mine, uintptr_t seen)
{
    atomic_store_explicit(&mine->next, NULL, memory_order_relaxed);
    atomic_store_explicit(&mine->waiting, true, memory_order_relaxed);
    while (!replace(&seen, (uintptr_t)mine | (seen & BITS)))
        continue;
    /* The orderings of the queue are those of mcs.c. */
    Node *ahead = (Node *)(seen & ~(uintptr_t)BITS);
    if (ahead != NULL) {
        atomic_store_explicit(&ahead->next, mine, memory_order_release);
        while (atomic_load_explicit(&mine->waiting, memory_order_acquire))
            spin();
    }
    seen = wait_for_clear(LOCKED | PENDING);
    if (seen == (uintptr_t)mine && replace(&seen, LOCKED))
        return;
    atomic_fetch_add_explicit(&word, LOCKED, memory_order_relaxed);
    Node *behind;
    while ((behind = atomic_load_explicit(&mine->next, memory_order_acquire)) == NULL)
        spin();
    atomic_store_explicit(&behind->waiting, false, memory_order_release);
}

void lock(int me)
{
    uintptr_t seen = 0;

    if (replace(&seen, LOCKED))
        return;
    if (seen == LOCKED && replace(&seen, LOCKED | PENDING)) {
        wait_for_clear(LOCKED);
        atomic_fetch_sub_explicit(&word, PENDING - LOCKED, memory_order_relaxed);
        return;
    }
    queue(&nodes[me], seen);
}

void unlock(int me)
{
    (void)me;
    /* Release: what I wrote inside goes out before the lock is free. */
    atomic_fetch_sub_explicit(&word, LOCKED, memory_order_release);
}
