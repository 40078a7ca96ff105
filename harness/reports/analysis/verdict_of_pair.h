/* Whether one configuration got faster or slower between two runs, or why that cannot be said. */
#pragma once

#include "reports/lock/lock_summary.h"

typedef struct {
    double threshold; /* a fraction, or NAN */
    bool same_machine;
} ComparisonTerms;

/* Sets the figures, `verdict`, `reason`, `undecided` and `unexpected`. One side may be NULL. */
void judge_pair(json_t *record, const LockSummary *before, const LockSummary *after,
                ComparisonTerms terms);
