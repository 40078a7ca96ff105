/* A case is the body of a program's main. The comment after its name gives a model, and then
 * "holds" or words of the failure or refusal that the checker must report. */
#pragma once

#include <assert.h>
#include <pthread.h>
#include <string.h>

typedef struct Case {
    const char *name;
    void (*run)(void);
    struct Case *next;
} Case;

static Case *cases;

#define CASE(NAME)                                                                                 \
    static void NAME(void);                                                                        \
    __attribute__((constructor)) static void add_##NAME(void)                                      \
    {                                                                                              \
        static Case added = {#NAME, NAME, NULL};                                                   \
        added.next = cases;                                                                        \
        cases = &added;                                                                            \
    }                                                                                              \
    static void NAME(void)

int main(int count, char **arguments)
{
    while (strcmp(cases->name, arguments[count - 1]) != 0)
        cases = cases->next;
    cases->run();
    return 0;
}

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
