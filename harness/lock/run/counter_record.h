/* The counter fields of a `lock` record. */
#pragma once

#include "lock/run/trial.h"

/* The events that this pass counted, or found that it cannot. Returns those left for another. */
EventList lock_record_add_counters(json_t *record, const LockTrial *trial);
