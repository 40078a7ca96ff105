/* Runs tests for `litmus`: it loads and compiles a group of them, runs each, and goes on. */
#pragma once

#include "cli/litmus/test_variants.h"
#include "litmus/run/judge.h"
#include "litmus/run/log.h"

typedef struct LitmusRequest LitmusRequest;

struct LitmusRequest {
    Session *session;
    GArray *sources;
    GArray *fences; /* empty for each test's default */
    double seconds;
    uint64_t iterations;
    bool until_seen;
    const Model *model; /* NULL for each test's own */
    /* A survey's: they give each test its time, and add to its record. */
    double (*seconds_for)(const LitmusRequest *request, const TestSource *source);
    void (*amend)(const LitmusRequest *request, const TestSource *source, const Judge *judge,
                  const Histogram *seen, json_t *record);
    void *context;
    /* Called with each record as soon as it is stored. */
    void (*show)(const LitmusRequest *request, const json_t *record);
    bool shows_all_states;
    json_t *logged_names;
};

/* Reports what is wrong with the source, and returns the rest. */
TestVariants litmus_load(const LitmusRequest *request, const TestSource *source);

bool litmus_jobs_run(const LitmusRequest *request, GError **error);

/* For `litmus --log` and `survey --log`: judges the log's counts, and runs nothing. */
bool litmus_log_judge(const LitmusRequest *request, const Log *log, GError **error);

/* What the two share. The first reports a model that cannot judge the test, and returns false. */
bool litmus_model(const LitmusRequest *request, const Test *test, const char *architecture,
                  Model *model);
char *litmus_job_key(const TestSource *source, const Test *test); /* for the caller to free */
bool litmus_emit(const LitmusRequest *request, const TestSource *source, const Judge *judge,
                 const Histogram *seen, json_t *record, GError **error); /* takes the record */

/* Names a forbidden state, stall or crash on standard error, whatever the format. */
void litmus_warn_of_trouble(Session *session, const json_t *record);

/* Reads --time or --iterations. The one that is not used becomes INFINITY or UINT64_MAX. */
bool args_run_length(const Args *args, double *seconds, uint64_t *iterations, GError **error);

/* Writes the run's report.html, and says where it is. */
bool write_run_report(Session *session, GError **error);
