/* What the graph engine can say of a lock whose states are too many. */
#pragma once

#include "lock/explore/task.h"

/* Changes an undecided `check` record into a verdict for a stated number of entries, within
 * `seconds`. If even one entry each is too much, it adds how many threads were not. */
void decide_for_few_entries(const Task *task, double seconds, json_t *record);
