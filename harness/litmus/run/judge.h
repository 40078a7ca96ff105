/* Holds a run against the model that speaks for its machine. */
#pragma once

#include "litmus/explore/model.h"
#include "litmus/run/runner.h"

typedef struct {
    const Test *test;
    Model model;
    Verdict allowed, sc;
    bool allows_weak;
    RowSet witnesses; /* the weak states that it allows and the condition is about */
} Judge;

/* The model that a run of the test is held to. `architecture` is as ARCH_NAME, or NULL. */
Model judge_model(const Test *test, const char *architecture);

Judge judge_new(const Test *test, Model model);
void judge_clear(Judge *judge);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Judge, judge_clear)

/* A TestRun's `is_goal`: the weak states that the condition is about, or failing those any. */
bool judge_is_goal(const void *judge, const uint64_t *row);

/* The `litmus` record of docs/records/litmus.md. `file` is NULL for a built-in test, and
 * `topology` for counts from a log. */
json_t *judge_record(const Judge *judge, const char *file, const TestOutcome *outcome,
                     const Topology *topology);
