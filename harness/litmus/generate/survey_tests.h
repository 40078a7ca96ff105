/* The tests of a survey. Each kind of reordering has one that leaves it the only way to the
 * outcome, and where the model allows that, one more with each fence in the gap. */
#pragma once

#include "litmus/generate/target.h"

enum { SURVEY_THREAD_LIMIT = 4 };

typedef struct {
    char *name, *text;
    const char *reordering; /* NULL for a test that only puts the models to proof */
    char *remedy;           /* the fence in the gap, or NULL */
    int threads;
} SurveyTest;

/* SurveyTests, with those that need more than `cores` last. `wide` adds every cycle of up to six
 * edges that the cores can run, with and without full fences. */
GArray *survey_tests(const Target *target, int cores, bool wide);
