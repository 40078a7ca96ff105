/* The compact NUMA-aware lock: MCS that moves waiters of other sockets to a second queue.
 *
 * The lock stays on one socket, as a cohort lock does, but is one word. The second queue is handed
 * over with the lock, and goes first after a batch, where the paper throws a die.
 *
 * Paper: Compact NUMA-Aware Locks
 * By: Dice and Kogan, EuroSys 2019
 * Group: study
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry fifo
 * Unfenced: holds
 */
#include "lock.h"

#include <stddef.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { BATCH = 64 };

typedef struct Node Node;

typedef struct {
    Node *first, *last;
    int passed_over; /* how many times */
} Queue;

struct Node {
    OWN_LINE _Atomic(Node *) next;
    atomic_bool waiting;
    unsigned socket; /* from 1; found once, since threads are pinned */
    Queue remote;    /* belongs to the holder */
};

static Node nodes[MAX_THREADS];
static _Atomic(Node *) tail;

/* The orderings are those of mcs.c. */
static Node *next_of(Node *node)
{
    return atomic_load_explicit(&node->next, memory_order_acquire);
}

static void set_next(Node *node, Node *next)
{
    atomic_store_explicit(&node->next, next, memory_order_release);
}

static void hand_over(Node *to)
{
    atomic_store_explicit(&to->waiting, false, memory_order_release);
}

void lock(int me)
{
    Node *mine = &nodes[me];

    if (mine->socket == 0) {
        syscall(SYS_getcpu, NULL, &mine->socket, NULL);
        mine->socket++;
    }
    atomic_store_explicit(&mine->next, NULL, memory_order_relaxed);
    atomic_store_explicit(&mine->waiting, true, memory_order_relaxed);
    Node *ahead = atomic_exchange_explicit(&tail, mine, memory_order_acq_rel);
    if (ahead == NULL)
        return;
    set_next(ahead, mine);
    while (atomic_load_explicit(&mine->waiting, memory_order_acquire))
        spin();
}

/* The first waiter on that socket, or NULL. Those ahead of it move to the second queue. */
static Node *first_on(unsigned socket, Node *behind, Queue *remote)
{
    Node *skipped = NULL;
    Node *local = behind;

    for (; local != NULL && local->socket != socket; local = next_of(local))
        skipped = local;
    if (local != NULL && skipped != NULL) {
        set_next(skipped, NULL);
        if (remote->first == NULL)
            remote->first = behind;
        else
            set_next(remote->last, behind);
        remote->last = skipped;
    }
    return local;
}

void unlock(int me)
{
    Node *mine = &nodes[me];
    Node *behind = next_of(mine);
    Queue remote = mine->remote;

    mine->remote = (Queue){0};
    if (behind == NULL) {
        Node *last = mine;
        /* Nobody waits here, so the second queue, if any, becomes the first. */
        if (atomic_compare_exchange_strong_explicit(&tail, &last, remote.last, memory_order_release,
                                                    memory_order_relaxed)) {
            if (remote.first != NULL)
                hand_over(remote.first);
            return;
        }
        while ((behind = next_of(mine)) == NULL)
            spin();
    }
    Node *local = remote.passed_over < BATCH ? first_on(mine->socket, behind, &remote) : NULL;
    if (remote.first == NULL) {
        hand_over(behind);
    } else if (local != NULL) {
        remote.passed_over++;
        local->remote = remote;
        hand_over(local);
    } else {
        set_next(remote.last, behind);
        hand_over(remote.first);
    }
}
