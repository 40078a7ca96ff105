/* The timed lock runs, with the repeats of each configuration reduced to one JSON object.
 *
 * It has the fields of the first repeat, and in place of the measures their medians: `throughput`,
 * `entry_ns` (its inverse), `handover_ns`, `core_latency_ns`, `jain`, `p50_ns`, `p99_ns` and
 * `p999_ns`, each with
 * `<measure>_low` and `<measure>_high`. It also has `workload` (in words), `repeats`, `status` (the
 * worst), `max_ns`, `longest_overtaking`, `noise` (any repeat's), `cpu_ns` and `switches` (for one
 * acquisition), and medians in `counters_per_acquisition` and `quantiles`.
 *
 * Where the CPUs moved (distances.h), `usual_ns` is their usual distance and only the repeats made
 * at it count. With no such repeat all count, and `distance` is "other". */
#pragma once

#include "reports/analysis/select.h"
#include "reports/draw/chart.h"

/* Of one machine's records. The caller releases the array, as with the next two. */
json_t *timings_of(const json_t *records);

/* Those at contended_threads and the first workload. */
json_t *timings_contended(const json_t *timings);

/* The most threads that contended with a CPU each; if none did, the most that ran. */
double contended_threads(const json_t *timings);

/* All of them when they are of few locks and fences; else those that held, as written. */
json_t *timings_to_compare(const json_t *timings);

/* A measure with its interval, named by the lock and coloured by the fence. */
ChartPoint timing_point(const json_t *timing, const char *measure);

/* False when the CPUs were not the same distance apart for both. */
bool timings_comparable(const json_t *one, const json_t *other);

/* " ‡" for a timing made at another distance than the usual one; else "". */
const char *timing_distance_mark(const json_t *timing);

/* The lock, and its fence unless that is `as-written`. The caller frees it. */
char *timing_name(const json_t *timing);

/* The conditions of the first of `timings`: "2 threads, cs 100 ns, <CPU>". The caller frees it. */
char *timing_subtitle(const json_t *records, const json_t *timings);

/* "1.20 M to 1.31 M", or NOT_MEASURED. */
Formatted timing_interval(const json_t *timing, const char *measure);

/* A run with fewer was starved, and its time for an entry is no price of anything. */
enum { ENTRIES_FOR_A_PRICE = 1000 };
