/* The reciprocating lock: arrivals pile up on a stack, which the holder takes and passes down.
 *
 * Arriving and leaving take constant time, and a waiter spins on its own node. The order is last
 * in, first out within one stack, but nobody can overtake the same waiter twice.
 *
 * Paper: Reciprocating Locks
 * By: Dice and Kogan, PPoPP 2025
 * Group: study
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry fifo
 * Unfenced: holds
 */
#include "lock.h"

#include <stddef.h>

typedef struct Node {
    OWN_LINE _Atomic(struct Node *) gate; /* opens with the address that ends my stack */
    struct Node *below, *bottom;          /* private, from lock to unlock */
} Node;

#define NOBODY_NEW ((Node *)1)

static Node nodes[MAX_THREADS];
static _Atomic(Node *) arrivals; /* NULL when the lock is free */

void lock(int me)
{
    Node *mine = &nodes[me];
    Node *bottom = mine;

    atomic_store_explicit(&mine->gate, NULL, memory_order_relaxed);
    /* Release publishes my shut gate. Acquire sees the one below, or the last holder's writes. */
    Node *below = atomic_exchange_explicit(&arrivals, mine, memory_order_acq_rel);
    if (below != NULL) {
        /* Acquire: see what the last holder wrote inside. */
        while ((bottom = atomic_load_explicit(&mine->gate, memory_order_acquire)) == NULL)
            spin();
        if (below == bottom || below == NOBODY_NEW) {
            below = NULL;
            bottom = NOBODY_NEW;
        }
    }
    mine->below = below;
    mine->bottom = bottom;
}

void unlock(int me)
{
    Node *next = nodes[me].below;
    Node *bottom = nodes[me].bottom;

    if (next == NULL) {
        Node *top = bottom;
        /* Release: what I wrote inside goes out before the lock is free. */
        if (atomic_compare_exchange_strong_explicit(&arrivals, &top, NULL, memory_order_release,
                                                    memory_order_relaxed))
            return;
        /* Acquire: see the gates of the new stack shut. */
        next = atomic_exchange_explicit(&arrivals, NOBODY_NEW, memory_order_acquire);
    }
    /* Release: what I wrote inside goes out before the gate opens. */
    atomic_store_explicit(&next->gate, bottom, memory_order_release);
}
