/* A histogram of waiting times, of fixed size, with buckets about 3% wide. */
#pragma once

#include "records/record.h"

enum { LATENCY_STEP_BITS = 5, LATENCY_BUCKETS = 40 << LATENCY_STEP_BITS };

typedef struct {
    uint64_t counts[LATENCY_BUCKETS];
    uint64_t longest;
} Latencies;

void latencies_add(Latencies *latencies, uint64_t ticks);
void latencies_merge(Latencies *total, const Latencies *part);

/* The `latency` field of a lock record; JSON null without samples. */
json_t *latencies_describe(const Latencies *latencies, double ticks_per_ns);
