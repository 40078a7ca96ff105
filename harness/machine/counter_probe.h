/* What this machine can count, found out in a child. */
#pragma once

#include "records/record.h"

/* Sets a machine record's `counter_source`, `counter_note` and `default_events`, for `cpu`. */
void describe_counters(json_t *record, int cpu);
