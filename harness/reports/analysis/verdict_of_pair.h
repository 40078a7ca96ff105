/* Whether one configuration got faster or slower between two runs, or why that cannot be said. */
#pragma once

#include "reports/lock/lock_summary.h"

typedef struct {
    double threshold; /* a fraction, or NAN */
    bool same_machine;
} ComparisonTerms;

/* Also true of two applications, which choose their own. */
bool has_same_threads(const LockSummary *one, const LockSummary *other);

/* Sets the figures, `verdict`, `reason`, `undecided` and `unexpected`. One side may be NULL. */
void judge_pair(json_t *record, const LockSummary *before, const LockSummary *after,
                ComparisonTerms terms);
