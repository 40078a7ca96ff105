/* Runs one test on the hardware, in a child process, on as many CPUs as it can use. */
#pragma once

#include "base/child.h"
#include "base/row_set.h"
#include "litmus/run/library.h"
#include "litmus/run/portable/instances.h"
#include "machine/topology.h"

typedef struct {
    const Test *test;
    const TestLibrary *library;
    int index; /* in the library */
    const Topology *topology;
    double seconds;      /* the run ends at the first of these two; INFINITY and UINT64_MAX */
    uint64_t iterations; /* stand for no limit */
    double overtime;     /* as in a RunPlan */
    uint64_t seed;
    /* Which rows, of all columns, to tune for. */
    bool (*is_goal)(const void *context, const uint64_t *row);
    const void *context;
    /* It also ends once it has seen each of these rows of the shown columns, if there are any. */
    const RowSet *awaited;
    bool times_threads;
} TestRun;

/* What a run came to, here or in a log. */
typedef struct {
    ChildEnd end;
    char *reason; /* why it did not finish */
    /* The shown columns of the iterations that pass the filter. NULL unless it finished. */
    Histogram *histogram;
    uint64_t filtered;
    bool ended_early; /* for the number of its states */
    RunFacts facts;
    int instances;
    int cpu_count; /* the first so many of the topology */
} TestOutcome;

/* Fails only when no child could be started. */
bool test_run(const TestRun *run, TestOutcome *outcome, GError **error);
void test_outcome_clear(TestOutcome *outcome);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TestOutcome, test_outcome_clear)
