/* A hypervisor may move CPUs nearer or further apart, which changes contended timings severalfold.
 * Figures compare the runs that were made at one distance: that of most runs on the same CPUs. */
#pragma once

#include "records/record.h"

/* For each list of CPUs that was seen at more than one distance, an object with `cpus` and the
 * usual `core_latency_ns`. The caller releases the array. */
json_t *usual_distances(const json_t *records);

/* That latency for the CPUs of a run; NAN if they never moved. */
double usual_distance(const json_t *distances, const json_t *run);

bool run_at_distance(const json_t *run, double latency);
