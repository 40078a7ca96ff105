/* The lock throughput of one run set against another's. */
#pragma once

#include "records/record.h"

#include <stdio.h>

/* A JSON array of `comparison` records, one for each configuration that both runs timed. Where they
 * share none, two different locks or fences are paired if that leaves no choice. A shown slowdown
 * past `threshold` (a fraction, or NAN for none) is unexpected. */
json_t *compare_runs(const json_t *before, const json_t *after, double threshold);

/* A JSON array of `difference` records, one for each way in which the two machines differ. */
json_t *compare_machines(const json_t *before, const json_t *after);

void comparison_print(const json_t *comparisons, const json_t *differences, FILE *stream);
