/* Holds a run against the model that speaks for this machine. */
#pragma once

#include "litmus/explore/model.h"
#include "litmus/run/runner.h"

typedef struct {
    const Test *test;
    Model model;
    Verdict allowed, sc;
    bool allows_weak, allows_weak_sought;
} Judge;

/* tso on x86-64, and rc11 elsewhere. */
Model judge_host_model(void);

Judge judge_new(const Test *test, Model model);
void judge_clear(Judge *judge);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Judge, judge_clear)

/* A TestRun's `is_goal`: the weak states that the condition is about, or failing those any. */
bool judge_is_goal(const void *judge, const uint64_t *row);

/* The `litmus` record of docs/records/litmus.md. `file` is NULL for a built-in test. */
json_t *judge_record(const Judge *judge, const char *file, const TestOutcome *outcome,
                     const Topology *topology);
