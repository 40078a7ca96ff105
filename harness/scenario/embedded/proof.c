/* Makes one variant of a scenario a whole program, in which a fault is a failed assertion. It is
 * compiled after the scenario's own file, in the same unit. Time and the timeline mean nothing
 * here.
 */
#include "scenario/scenario.h"

#include <assert.h>
#include <pthread.h>
#include <stdint.h>

#ifndef PROVED_VARIANT
#define PROVED_VARIANT 0
static const Scenario scenario;
#endif

static _Thread_local int own_number;
static _Thread_local int rounds_left;
static _Thread_local long own_work;

static const Variant *proved_variant(void)
{
    return &scenario.variants[PROVED_VARIANT];
}

static int rounds_of(int thread)
{
    return variant_rounds(&scenario, proved_variant(), thread);
}

int thread_number(void)
{
    return own_number;
}

bool running(void)
{
    return rounds_left-- > 0;
}

void completed(void)
{
    own_work++;
}

void count_faults(const char *kind, long count)
{
    if (count != 0)
        __assert_fail(kind, "", 0, "");
}

#define IGNORED(name, ...)                                                                         \
    void name(__VA_ARGS__)                                                                         \
    {                                                                                              \
    }

#pragma GCC diagnostic ignored "-Wunused-parameter"
IGNORED(linger, void)
IGNORED(doze, double longest)
IGNORED(wait_begins, void)
IGNORED(wait_ends, void)
IGNORED(note_request, const ResourceType *type)
IGNORED(note_grant, const ResourceType *type)
IGNORED(note_release, const ResourceType *type)

static void *play_thread(void *number)
{
    own_number = (int)(intptr_t)number;
    rounds_left = rounds_of(own_number);
    proved_variant()->threads[own_number]();
    return (void *)own_work;
}

int main(void)
{
    pthread_t handles[SCENARIO_THREAD_LIMIT];
    intptr_t count = 0;
    long work = 0;
    if (proved_variant()->setup)
        proved_variant()->setup();
    for (; count < SCENARIO_THREAD_LIMIT && rounds_of((int)count) > 0; count++)
        pthread_create(&handles[count], NULL, play_thread, (void *)count);
    for (intptr_t i = 0; i < count; i++) {
        void *result = NULL;
        pthread_join(handles[i], &result);
        work += (long)result;
    }
    if (scenario.audit)
        scenario.audit(work);
    return 0;
}
