/* One instance of a test: workers on their own CPUs that run it in rounds. A round resets many
 * copies of the memory, runs one iteration on each in batches, and counts the final states. */
#pragma once

#include "litmus/run/portable/histogram.h"
#include "machine/arch.h"

#include <stdatomic.h>

/* A run ends early once a worker has seen this many different states. */
enum { SEEN_STATE_LIMIT = 1 << 16 };

/* Shared with the parent, which watches it for a stall. */
typedef struct {
    _Alignas(ARCH_PADDING) _Atomic uint64_t batches;
} TeamProgress;

typedef struct {
    const TestShape *test;
    GoalTest *is_goal;
    void *context;
    const _Atomic bool *has_enough; /* ends the run when it becomes true; may be NULL */
    /* With fewer workers than threads, each runs several threads one after another. */
    int workers;
    int cpus[SHAPE_THREAD_LIMIT];
    bool workers_share_cpus;
    int node;
    double seconds, overtime;
    uint64_t iterations;
    uint64_t seed;
    TeamProgress *progress;
} TeamPlan;

typedef struct {
    double started, ended, disturbed_seconds;
    bool pinned;
} TeamTimes;

typedef struct Team Team;

/* These two are for a child process: they end it when there is no memory or thread to be had. */
Team *team_start(const TeamPlan *plan);

/* Waits for the team, and adds what its workers counted to `total`. */
TeamTimes team_finish(Team *team, Histogram *total);
