/* Decides which searches to run, and for how long. */
#pragma once

#include "graphs/account/account.h"

typedef enum {
    FOUND_NOTHING_WRONG,
    FOUND_FAILURE,
    FOUND_REFUSAL,
    FOUND_NO_TIME,
    FOUND_NO_MEMORY,
    FOUND_TOO_MUCH_STACK,
    FOUND_TOO_LONG,
    FOUND_NO_END,
    FOUND_TIMEOUTS,
    FOUND_NO_EXECUTION, /* each was cut short by a limit */
} Found;

typedef struct {
    Found found;
    json_t *counterexample; /* of a failure or a refusal; the caller releases it */
    uint64_t executions, dead_ends;
    uint64_t longest; /* steps in an execution that is too long for a graph */
    bool reached[LIMIT_COUNT];
    /* What the partial searches covered in full, or -1. */
    int steps_covered, preemptions_covered, steps_preempted;
} Exploration;

/* `executions` is kept up to date, for another process to show. */
Exploration explore_graphs(Histories *histories, const Symbols *symbols, double deadline,
                           atomic_uint_least64_t *executions);
