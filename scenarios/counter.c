/* Two threads add 1 to a counter. An increment is a load and then a store, and whatever the other
 * thread adds between the two is overwritten. */
#include "scenario/scenario.h"

#include <pthread.h>

static atomic_long counter;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void increment(void)
{
    long seen = counter;
    step("loads #", seen);
    bool stale = SCALED(counter != seen, false); /* for the timeline; audit() counts */
    counter = seen + 1;
    if (stale)
        culprit("overwrites with #", seen + 1);
    else
        step("stores #", seen + 1);
}

static void unprotected(void)
{
    for (; running(); completed())
        increment();
}

static void locked(void)
{
    for (; running(); completed()) {
        pthread_mutex_lock(&lock);
        increment();
        pthread_mutex_unlock(&lock);
    }
}

static void fetch_and_add(void)
{
    for (; running(); completed())
        step("adds, making #", atomic_fetch_add(&counter, 1) + 1);
}

static void audit(long increments)
{
    count_faults("lost increment", increments - counter);
}

static const Variant VARIANTS[] = {
    {"unprotected", "A load, then a store.", .threads = {unprotected, unprotected}},
    {"lock", "The load and the store under a lock.", .threads = {locked, locked}, .repaired = true},
    {"fetch-and-add", "One atomic instruction.", .threads = {fetch_and_add, fetch_and_add},
     .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 1,
    .name = "counter",
    .lesson = "An increment is a load and a store, and another thread can come between them.",
    .unit = "increments",
    .thread_names = {"thread 0", "thread 1"},
    .audit = audit,
    .rounds = {2, 2},
    .variants = VARIANTS,
};
