/* Runs tests for `litmus`: it loads and compiles a group of them, runs each, and goes on. */
#pragma once

#include "cli/litmus/test_variants.h"

typedef struct LitmusRequest LitmusRequest;

struct LitmusRequest {
    Session *session;
    GArray *sources;
    GArray *fences; /* empty for each test's default */
    double seconds;
    uint64_t iterations;
    /* Called with each record as soon as it is stored. */
    void (*show)(const LitmusRequest *request, const json_t *record);
    bool shows_all_states;
    json_t *logged_names;
};

/* Reports what is wrong with the source, and returns the rest. */
TestVariants litmus_load(const LitmusRequest *request, const TestSource *source);

bool litmus_jobs_run(const LitmusRequest *request, GError **error);
