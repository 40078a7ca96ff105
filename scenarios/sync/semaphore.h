/* Dijkstra's semaphore. signal hands it straight to a waiter, so nobody can slip in between. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

#pragma GCC visibility push(hidden)

typedef struct Waiter Waiter;

typedef struct {
    int value;     /* when negative, it counts the waiters */
    bool binary;   /* never rises above 1; otherwise counting */
    bool lifo;     /* serves the newest waiter first; otherwise the oldest */
    bool spinning; /* waiters keep their CPU; otherwise they block */
    Waiter *queue;
    pthread_mutex_t guard;
} Semaphore;

/* SEMAPHORE(1), or SEMAPHORE(1, .binary = true, .spinning = true) */
#define SEMAPHORE(...)                                                                             \
    {                                                                                              \
        .guard = PTHREAD_MUTEX_INITIALIZER, .value = __VA_ARGS__                                   \
    }

/* How a wait went. */
typedef struct {
    int overtook;  /* earlier arrivals that were left waiting */
    bool was_busy; /* it spun, and looked a thousand times to see whether its turn had come */
} Passage;

Passage semaphore_wait(Semaphore *semaphore);
bool semaphore_try_wait(Semaphore *semaphore);
void semaphore_signal(Semaphore *semaphore);

#pragma GCC visibility pop
