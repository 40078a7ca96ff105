/* The performance monitoring unit of each CPU. A CPU with two kinds of core has one for each. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char name[64]; /* "cpu_atom", "armv8_pmuv3_0"; "" where the kernel lists no CPUs for any */
    uint32_t type; /* as perf_event_open takes it */
    bool is_one_of_several;
} Pmu;

Pmu pmu_of_cpu(int cpu);

/* Whether the kernel lists `event` among those that this PMU implements. */
bool pmu_lists_event(const Pmu *pmu, const char *event);
