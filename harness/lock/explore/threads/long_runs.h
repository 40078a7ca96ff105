/* Finds the late states at which a lock with counters could first go wrong. */
#pragma once

#include "lock/explore/threads/origin.h"

#include <time.h>

typedef struct {
    GPtrArray *origins; /* each just before something that had not happened until then */
    uint64_t entries;   /* in the longest run */
    bool changes_late;  /* past a short run, a thread took a new branch or a counter turned */
    /* Whether a run went on for millions of steps of every thread with nobody entering, and after
     * how many entries. */
    bool stalls;
    uint64_t entries_before_stall;
} LongRuns;

/* A counter with a limit that the search did not get to makes runs go on for millions of steps. */
typedef struct {
    bool in_loop; /* in a thread's own variables */
    bool in_memory;
    bool may_be_narrow; /* the source may take 16 bits of a wider counter */
    bool were_run; /* earlier runs of this lock did not have `changes_late`, so these stay short */
    bool (*is_bad)(const Origin *state); /* asked after each turn of a thread; may be NULL */
} RunGoals;

/* The probe must be set up. The runs stop early at `deadline`, by clock_seconds. */
LongRuns long_runs(int threads, RunGoals goals, double deadline);

/* What this process has used, which other work on the machine does not change. */
static inline double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}
