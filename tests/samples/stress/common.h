/* What the C programs of this folder share. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#ifndef MENDED
#define MENDED 0
#endif

#define LOAD(at) atomic_load_explicit(&(at), memory_order_acquire)
#define STORE(at, value) atomic_store_explicit(&(at), value, memory_order_release)
#define MISSING_FENCE() (MENDED ? atomic_thread_fence(memory_order_seq_cst) : (void)0)

/* Runs each function on a thread of its own, with its index as the argument. */
#define TOGETHER(...) together((void *(*[])(void *)){__VA_ARGS__, NULL})

static void together(void *(**functions)(void *))
{
    pthread_t threads[8];
    intptr_t count = 0;
    for (; functions[count]; count++)
        pthread_create(&threads[count], NULL, functions[count], (void *)count);
    for (int i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
}
