/* Runs as many instances of one test at once as there are cores for. */
#pragma once

#include "litmus/run/portable/team.h"

typedef struct {
    int id, node;
} RunCpu;

typedef struct {
    const TestShape *test;
    const RunCpu *cpus; /* best first */
    int cpu_count;
    int core_count;      /* how many of them to fill with instances */
    double seconds;      /* the run ends at the first of these two; INFINITY and UINT64_MAX */
    uint64_t iterations; /* stand for no limit */
    double overtime;     /* the most seconds to add when other work takes the CPUs */
    uint64_t seed;
    GoalTest *is_goal;
    void *context;
    const _Atomic bool *has_enough; /* may be NULL */
    bool times_threads;
    TeamProgress *progress; /* one for each instance */
} RunPlan;

typedef struct {
    double seconds;
    double disturbed_seconds; /* of those, spent with a thread off its CPU */
    bool pinned;
    bool timed_threads;
    double nanoseconds_alone[SHAPE_THREAD_LIMIT];
} RunFacts;

static inline int run_instance_count(const RunPlan *plan)
{
    return MAX(plan->core_count / plan->test->thread_count, 1);
}

/* For a child process. Adds the final states to `total`. */
RunFacts run_instances(const RunPlan *plan, Histogram *total);

/* For its parent: the run has stalled when the first stays the same for the second. */
uint64_t run_progress(const RunPlan *plan);
double run_patience_seconds(const RunPlan *plan);
