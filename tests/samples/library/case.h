/* A case is the body of a program's main. The comment after its name gives a model, and then
 * "holds" or words of the failure or refusal that the checker must report. */
#pragma once

#include <assert.h>
#include <pthread.h>

#ifdef __cplusplus
#define CASE(NAME) extern "C" void NAME()
#else
#define CASE(NAME) void NAME(void)
#endif

#define THREAD(NAME) static void *NAME(void *argument)

static inline pthread_t start(void *(*function)(void *), void *argument)
{
    pthread_t thread;
    pthread_create(&thread, NULL, function, argument);
    return thread;
}

static inline void run_both(void *(*one)(void *), void *(*other)(void *), void *argument)
{
    pthread_t first = start(one, argument);
    pthread_t second = start(other, argument);
    pthread_join(first, NULL);
    pthread_join(second, NULL);
}
