/* What tests.c says of each test. */
#pragma once

#include "litmus/run/portable/shape.h"

typedef enum { ASKS_EXISTS, ASKS_NOT_EXISTS, ASKS_FOR_ALL } Question;

typedef struct {
    const char *name, *digest, *condition;
    Question question;
    TestShape shape;
    int shown_count;          /* the other columns are the filter's */
    const char *const *texts; /* of a state: what comes before each value, and after the last */
    const char *const *location_names;
    bool (*passes_filter)(const uint64_t *row);
    bool (*satisfies)(const uint64_t *row);
    /* A run is tuned for states that are not among these, which any interleaving gives. */
    const uint64_t *ordinary_states;
    size_t ordinary_count;
    bool aims_at_condition; /* and then only for those that the condition is about */
} ExportedTest;

/* Ended by NULL. */
extern const ExportedTest *const TESTS[];

extern const double DEFAULT_SECONDS;
extern const uint64_t DEFAULT_ITERATIONS;
