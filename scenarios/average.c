/* An observer adds each reading to a sum and counts it. A reporter divides the one by the other,
 * and starts afresh. Every reading is 10, so any other average comes from a torn pair. */
#include "scenario/scenario.h"

#include <pthread.h>

enum { READING = 10 };

/* Each is atomic, and that is not enough: what must hold is a fact about the two together. */
static atomic_long sum;
static atomic_long count;
static pthread_mutex_t region = PTHREAD_MUTEX_INITIALIZER;

static void observe(void)
{
    opening("makes the sum #", atomic_fetch_add(&sum, READING) + READING);
    linger();
    closing("makes the count #", count + 1);
    count++;
}

static void report(void)
{
    long items = count;
    step("reads count #", items);
    long total = sum;
    count_faults(items == 0 ? "zero divisor" : "torn pair", total != READING * items);
    /* Only the plainest fault is pictured: a reading that is in the sum and not yet in the count.
     */
    if (total == READING * (items + 1))
        step("reads sum #", total,
             .if_inside = items == 0 ? "reads sum #, to divide by 0" : "reads sum #");
    else
        step("reads sum #", total);

    if (total > 0) {
        sum = 0;
        count = 0;
        step("clears both");
    }
}

static void repeat(void (*action)(void), pthread_mutex_t *guard)
{
    for (; running(); completed()) {
        if (guard)
            pthread_mutex_lock(guard);
        action();
        if (guard)
            pthread_mutex_unlock(guard);
        linger();
    }
}

static void observer(void)
{
    repeat(observe, NULL);
}

static void reporter(void)
{
    repeat(report, NULL);
}

static void observer_in_region(void)
{
    repeat(observe, &region);
}

static void reporter_in_region(void)
{
    repeat(report, &region);
}

static const Variant VARIANTS[] = {
    {"unprotected", "The sum and the count are each atomic, but not the pair.",
     .threads = {observer, reporter}},
    {"writer-only", "The observer uses a critical region, and the reporter does not.",
     .threads = {observer_in_region, reporter}},
    {"one-region", "Both threads use both variables in one critical region.",
     .threads = {observer_in_region, reporter_in_region}, .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 2,
    .name = "average",
    .lesson = "Two variables that belong together need one critical region, for readers too.",
    .unit = "operations",
    .thread_names = {"observer", "reporter"},
    .rounds = {2, 2},
    .variants = VARIANTS,
};
