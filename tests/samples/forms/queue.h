/* An MCS lock in a header, under its own names. -DHASTY takes out the wait. */
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct waiter {
    struct waiter *_Atomic next;
    atomic_bool waiting;
} waiter_t;

typedef struct {
    waiter_t *_Atomic tail;
} queue_t;

static inline void queue_acquire(queue_t *queue, waiter_t *mine)
{
    mine->next = NULL;
    mine->waiting = true;
    waiter_t *ahead = atomic_exchange(&queue->tail, mine);
    if (!ahead)
        return;
    ahead->next = mine;
#ifndef HASTY
    while (mine->waiting)
        ;
#endif
}

static inline void queue_release(queue_t *queue, waiter_t *mine)
{
    waiter_t *last = mine;
    if (atomic_compare_exchange_strong(&queue->tail, &last, NULL))
        return;
    while (!mine->next)
        ;
    mine->next->waiting = false;
}
