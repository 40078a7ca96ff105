/* Finds the late states at which a lock with counters could first go wrong. */
#pragma once

#include "lock/explore/threads/origin.h"

typedef struct {
    GPtrArray *origins; /* each just before something that had not happened until then */
    uint64_t entries;   /* in the longest run */
    /* Whether a run went on for millions of steps of every thread with nobody entering, and after
     * how many entries. */
    bool stalls;
    uint64_t entries_before_stall;
} LongRuns;

/* The probe must be set up. With `counts_spins`, a waiter is left to spin for millions of steps.
 * The runs stop early at `deadline`, by clock_seconds. */
LongRuns long_runs(int threads, bool counts_spins, double deadline);
