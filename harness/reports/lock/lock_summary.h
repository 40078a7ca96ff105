/* Lock records, with the repeats of each configuration gathered together. */
#pragma once

#include "base/statistics.h"
#include "records/record.h"

/* What a LockSummary's workload is told from. */
#define WORKLOAD_FIELDS                                                                            \
    "cs_ns", "ncs_ns", "lines", "layout", "spin", "placement", "memory_node", "readers",           \
        "command", "profiled"

typedef struct {
    const json_t *first; /* any field of the configuration can be read from it */
    GPtrArray *repeats;  /* const json_t *, borrowed */
    char *workload;      /* what differs from the defaults: "cs 100 ns, padded", or "" */
    const char *status;  /* the worst of the repeats; "error" if the file did not build */
} LockSummary;

/* LockSummary pointers, in the order the configurations were asked for. Pass the records of one
 * machine. They must outlive the result, which the caller unrefs. */
GPtrArray *lock_summaries(const json_t *records);

/* The same for `lock` or `app` records. The workload of the latter is its command. */
GPtrArray *lock_summaries_of_kind(const json_t *records, const char *kind);

/* A field's values over the repeats that measured it, as doubles. `inner` is NULL, or a key within
 * the field: ("latency", "p99_ns"). The caller frees the array. */
GArray *lock_summary_values(const LockSummary *summary, const char *field, const char *inner);

Estimate lock_summary_median(const LockSummary *summary, const char *field, const char *inner);

/* NAN if no repeat measured the field. */
double lock_summary_total(const LockSummary *summary, const char *field);

bool lock_summary_has_failed(const LockSummary *summary);
