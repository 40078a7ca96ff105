/* An MCS lock whose waiters spin for a while, and then sleep in the kernel.
 *
 * It keeps the order of MCS and survives more threads than cores. But once waiters sleep, the lock
 * stands idle at every hand-over until the next one has woken.
 *
 * Paper: Malthusian Locks (where it is MCS-STP)
 * By: Dice, EuroSys 2017
 * Group: study
 * Holds: exclusion deadlock-free livelock-free starvation-free lone-entry fifo
 * Unfenced: holds
 */
#include "lock.h"

#include <linux/futex.h>
#include <stddef.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { GRANTED, SPINNING, PARKED };
enum { LOOKS = 32, DELAY_STEP = 32 }; /* 16,000 rounds of about a cycle: the cost of sleeping */

typedef struct Node {
    OWN_LINE _Atomic(struct Node *) next;
    atomic_int state;
} Node;

static Node nodes[MAX_THREADS];
static _Atomic(Node *) tail;

static void wait_for_grant(Node *mine)
{
    /* Acquire, each time: see what the thread ahead wrote inside. */
    for (unsigned look = 0; look < LOOKS; look++) {
        if (atomic_load_explicit(&mine->state, memory_order_acquire) == GRANTED)
            return;
        spin();
        arch_idle(look * DELAY_STEP);
    }
    int expected = SPINNING;
    atomic_compare_exchange_strong_explicit(&mine->state, &expected, PARKED, memory_order_relaxed,
                                            memory_order_relaxed);
    while (atomic_load_explicit(&mine->state, memory_order_acquire) != GRANTED)
        syscall(SYS_futex, &mine->state, FUTEX_WAIT_PRIVATE, PARKED, NULL);
}

/* The queue and its orderings are those of mcs.c. */
void lock(int me)
{
    Node *mine = &nodes[me];

    atomic_store_explicit(&mine->next, NULL, memory_order_relaxed);
    atomic_store_explicit(&mine->state, SPINNING, memory_order_relaxed);
    Node *ahead = atomic_exchange_explicit(&tail, mine, memory_order_acq_rel);
    if (ahead == NULL)
        return;
    atomic_store_explicit(&ahead->next, mine, memory_order_release);
    wait_for_grant(mine);
}

void unlock(int me)
{
    Node *mine = &nodes[me];
    Node *behind = atomic_load_explicit(&mine->next, memory_order_acquire);

    if (behind == NULL) {
        Node *last = mine;
        if (atomic_compare_exchange_strong_explicit(&tail, &last, NULL, memory_order_release,
                                                    memory_order_relaxed))
            return;
        while ((behind = atomic_load_explicit(&mine->next, memory_order_acquire)) == NULL)
            spin();
    }
    /* An exchange, or the waiter could park between my look and my store, and never be woken. */
    if (atomic_exchange_explicit(&behind->state, GRANTED, memory_order_release) == PARKED)
        syscall(SYS_futex, &behind->state, FUTEX_WAKE_PRIVATE, 1);
}
