/* The same CPUs are not always equally fast: a hypervisor may move two of them apart, which changes
 * contended timings severalfold, or give one's SMT sibling to another guest. Each run records the
 * machine's own speed, and only runs made at one speed are set against each other. */
#pragma once

#include "records/record.h"

/* The field that holds that speed for runs with as many threads as `run`. */
const char *speed_field(const json_t *run);

/* Whether two values of that field are too unlike to be the same conditions. False for NAN. */
bool speeds_differ(const json_t *run, double one, double other);

bool run_at_speed(const json_t *run, double speed);

/* Of `runs`, which are records, those at `speed`. The caller frees the array. */
GPtrArray *runs_at_speed(const GPtrArray *runs, double speed);

/* The speed that the most runs of both lists share, and at least `fewest` of each; or NAN. */
double shared_speed(const GPtrArray *one, const GPtrArray *other, guint fewest);

/* For each list of CPUs that was seen at more than one distance, an object with `cpus` and the
 * usual `core_latency_ns`. The caller releases the array. */
json_t *usual_distances(const json_t *records);

/* That latency for the CPUs of a run; NAN if they never moved. */
double usual_distance(const json_t *distances, const json_t *run);
