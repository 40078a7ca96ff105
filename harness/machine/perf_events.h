/* The kernel's own counters, for where PAPI has none or would open another core's. One goes by a
 * PAPI preset's name only if it counts the same thing. */
#pragma once

#include "machine/pmu.h"

/* Opens a disabled counter on `pmu` for the calling thread, in the group of `leader` (or -1 for a
 * new one). Returns its descriptor, or -1 with errno set. */
int perf_event_open_named(const char *name, const Pmu *pmu, int leader, bool inherited);

bool perf_event_is_known(const char *name);
bool perf_event_is_software(const char *name);
void perf_event_start(int leader);

/* Returns the share of the time for which the counter was on a CPU; 0 if it cannot be read. */
double perf_event_read(int descriptor, long long *value);
