/* Turns trials into the `lock` record that docs/records/lock.md describes. */
#pragma once

#include "lock/run/trial.h"

/* The configuration, with every measure null. */
json_t *lock_record_new(const LockConfig *config);

/* All but the counters. */
void lock_record_add_trial(json_t *record, const LockTrial *trial);
