/* The lock throughput and application times of one run set against another's. */
#pragma once

#include "records/record.h"

/* All that a comparison reads of the two runs, ended by NULL. */
extern const char *const COMPARED_FIELDS[];

/* A JSON array of `comparison` records, one for each configuration that either run timed. Where
 * they share none, two different locks or fences are paired if that leaves no choice. A slowdown
 * past `threshold` (a fraction, or NAN for none) is unexpected, and so is a violated lock. */
json_t *compare_runs(const json_t *before, const json_t *after, double threshold);

/* A JSON array of `difference` records, one for each way in which the two machines differ. */
json_t *compare_machines(const json_t *before, const json_t *after);
