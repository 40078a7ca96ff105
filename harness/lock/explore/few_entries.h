/* What can be said of a lock, for a few entries by each thread. */
#pragma once

#include "lock/explore/task.h"

/* Changes an undecided `check` record into a verdict for a stated number of entries, within
 * `seconds`. If even one entry each is too much, only some of the threads enter. */
void decide_for_few_entries(const Task *task, double seconds, json_t *record);

/* The state search orders seq_cst operations as they run, and RC11 allows a few more executions.
 * If a record that holds reached that bound, this looks for a failure among them. */
void confirm_seq_cst_order(const Task *task, json_t *record);
