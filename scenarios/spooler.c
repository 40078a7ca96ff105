/* Two users put jobs in the next free slot of a spool directory, and a daemon prints them. When
 * both take the same slot, one job replaces the other and is never printed. */
#include "scenario/scenario.h"

#include <pthread.h>

enum { SLOTS = 4096, EMPTY = 0 };

static atomic_long directory[SLOTS];
static atomic_long next_free;
static atomic_long next_to_print;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void submit(long job)
{
    while (next_free - next_to_print >= SLOTS)
        doze(100e-6);
    long slot = next_free;
    step("sees slot # free", slot);
    linger();
    long replaced = atomic_exchange(&directory[slot % SLOTS], job);
    if (replaced == EMPTY)
        step("fills slot #", slot);
    else
        fault("job never printed", "overwrites slot #", slot);
    next_free = slot + 1;
}

static void user(void)
{
    for (long job = 1; running(); job++)
        submit(job);
}

static void user_with_lock(void)
{
    for (long job = 1; running(); job++) {
        pthread_mutex_lock(&lock);
        submit(job);
        pthread_mutex_unlock(&lock);
    }
}

static void printer(void)
{
    for (; running(); doze(100e-6))
        for (; next_to_print < next_free; next_to_print++)
            if (atomic_exchange(&directory[next_to_print % SLOTS], EMPTY) != EMPTY)
                completed();
}

static const Variant VARIANTS[] = {
    {"unprotected", "Read the next free slot, fill it, and move it on.",
     .threads = {user, user, printer}},
    {"lock", "The same three steps under a lock.",
     .threads = {user_with_lock, user_with_lock, printer}, .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 3,
    .name = "spooler",
    .lesson = "Two jobs take the same free slot, and one of them is never printed.",
    .unit = "jobs",
    .thread_names = {"user A", "user B", "printer"},
    .rounds = {2, 1, 2},
    .variants = VARIANTS,
};
