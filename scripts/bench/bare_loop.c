/* The loop that one would write by hand, to compile with `-include locks/NAME.c`. It runs one
 * thread for a fixed number of entries, and prints entries a second. -DLONE_COUNTER swaps the
 * harness's critical section for a single increment, which detects nothing. */
#include "../../harness/lock/run/embedded/section.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

void lock(int id);
void unlock(int id);
__attribute__((weak)) void lock_init(int threads);

enum { ENTRIES = 20000000 };

static volatile unsigned long word;
static FencelineTally tally;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

__attribute__((flatten, noinline)) static void enter_often(int id)
{
#ifndef LONE_COUNTER
    const FencelineWork work = {.id = id, .stamp = &word, .tally = &tally};
    unsigned long stamp = 0;
#endif
    for (unsigned long entry = 1; entry <= ENTRIES; entry++) {
        lock(id);
#ifdef LONE_COUNTER
        word++;
#else
        stamp = fenceline_section(&work, entry, stamp, &(unsigned long){1});
#endif
        unlock(id);
    }
}

int main(void)
{
    /* Hidden from the compiler, as they are in the harness. */
    void (*volatile init)(int) = lock_init;
    volatile int id = 0;
    if (init)
        init(1);
    double start = now();
    enter_often(id);
    printf("%.0f\n", ENTRIES / (now() - start));
    return tally.violations == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
