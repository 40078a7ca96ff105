#include "semaphore.h"

#include "machine/arch.h"
#include "scenario/scenario.h"

#include <stdatomic.h>

enum { POLLS_OF_A_BUSY_WAIT = SCALED(1000, 1) };

/* Lives on the waiting thread's stack. The queue is in order of arrival. */
struct Waiter {
    Waiter *next;
    pthread_cond_t wake;
    atomic_bool served;
    int overtook;
};

static void enqueue(Semaphore *semaphore, Waiter *waiter)
{
    Waiter **link = &semaphore->queue;
    while (*link)
        link = &(*link)->next;
    *link = waiter;
}

static Waiter *dequeue(Semaphore *semaphore)
{
    Waiter **link = &semaphore->queue;
    int passed = 0;
    for (; semaphore->lifo && (*link)->next; passed++)
        link = &(*link)->next;
    Waiter *waiter = *link;
    *link = waiter->next;
    waiter->overtook = passed;
    return waiter;
}

Passage semaphore_wait(Semaphore *semaphore)
{
    Waiter me = {.wake = PTHREAD_COND_INITIALIZER};
    long polls = 0;

    pthread_mutex_lock(&semaphore->guard);
    if (--semaphore->value < 0)
        enqueue(semaphore, &me);
    else
        me.served = true;
    while (!semaphore->spinning && !me.served)
        pthread_cond_wait(&me.wake, &semaphore->guard);
    pthread_mutex_unlock(&semaphore->guard);

    for (; !me.served; polls += polls < POLLS_OF_A_BUSY_WAIT)
        arch_spin_hint();
    pthread_cond_destroy(&me.wake);
    return (Passage){me.overtook, polls == POLLS_OF_A_BUSY_WAIT};
}

bool semaphore_try_wait(Semaphore *semaphore)
{
    pthread_mutex_lock(&semaphore->guard);
    bool taken = semaphore->value > 0;
    if (taken)
        semaphore->value--;
    pthread_mutex_unlock(&semaphore->guard);
    return taken;
}

void semaphore_signal(Semaphore *semaphore)
{
    pthread_mutex_lock(&semaphore->guard);
    if (semaphore->value < 0) {
        Waiter *waiter = dequeue(semaphore);
        pthread_cond_signal(&waiter->wake);
        waiter->served = true; /* last, since a spinning waiter is then gone at once */
    }
    if (!semaphore->binary || semaphore->value < 1)
        semaphore->value++;
    pthread_mutex_unlock(&semaphore->guard);
}
