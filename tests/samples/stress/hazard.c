/* A hazard pointer that is published without a fence. */
#include "common.h"

static int *_Atomic current, *_Atomic hazard;

static void *reader(void *unused)
{
    int *seen = LOAD(current);
    STORE(hazard, seen);
    MISSING_FENCE();
    if (seen && LOAD(current) == seen)
        assert(*seen == 7);
    STORE(hazard, NULL);
    return unused;
}

static void *reclaimer(void *unused)
{
    int *old = atomic_exchange(&current, NULL);
    if (atomic_load(&hazard) != old)
        free(old);
    return unused;
}

int main(void)
{
    int *first = malloc(sizeof *first);
    *first = 7;
    STORE(current, first);
    TOGETHER(reader, reclaimer);
}
