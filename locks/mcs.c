/* The MCS queue lock: join a linked list, and spin on my own node.
 *
 * First come, first served, and a hand-over touches only the next waiter's cache line.
 *
 * Paper: Algorithms for Scalable Synchronization on Shared-Memory Multiprocessors
 * By: Mellor-Crummey and Scott, TOCS 9(1), 1991
 * Group: study
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry fifo
 * Unfenced: holds
 */
#include "lock.h"

#include <stddef.h>

typedef struct Node {
    OWN_LINE _Atomic(struct Node *) next;
    atomic_bool waiting;
} Node;

static Node nodes[MAX_THREADS];
static _Atomic(Node *) tail;

void lock(int me)
{
    Node *mine = &nodes[me];

    atomic_store_explicit(&mine->next, NULL, memory_order_relaxed);
    atomic_store_explicit(&mine->waiting, true, memory_order_relaxed);
    /* Release publishes my cleared node. Acquire sees the last one, or the last holder's writes. */
    Node *ahead = atomic_exchange_explicit(&tail, mine, memory_order_acq_rel);
    if (ahead == NULL)
        return;
    /* Release: my `waiting` is set before the thread ahead can clear it. */
    atomic_store_explicit(&ahead->next, mine, memory_order_release);
    /* Acquire: see what the thread ahead wrote inside. */
    while (atomic_load_explicit(&mine->waiting, memory_order_acquire))
        spin();
}

void unlock(int me)
{
    Node *mine = &nodes[me];

    if (atomic_load_explicit(&mine->next, memory_order_relaxed) == NULL) {
        Node *last = mine;
        /* Release: what I wrote inside goes out before the queue is empty. */
        if (atomic_compare_exchange_strong_explicit(&tail, &last, NULL, memory_order_release,
                                                    memory_order_relaxed))
            return;
        /* Someone has joined, but has yet to link itself to me. */
        while (atomic_load_explicit(&mine->next, memory_order_relaxed) == NULL)
            spin();
    }
    /* Acquire: see the next thread's node as it set it up. */
    Node *behind = atomic_load_explicit(&mine->next, memory_order_acquire);
    /* Release: what I wrote inside goes out before the hand-over. */
    atomic_store_explicit(&behind->waiting, false, memory_order_release);
}
