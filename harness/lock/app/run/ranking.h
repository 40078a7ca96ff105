/* Adds up the threads' figures of a profile, and ranks the mutexes by the time waited for them. */
#pragma once

#include "lock/app/embedded/tally.h"
#include "records/record.h"

/* Sets `mutexes`, `mutex_count` and `unprofiled_acquisitions`. The record has its `acquisitions`.
 */
void ranking_add_to(json_t *record, const Tally *tally);
