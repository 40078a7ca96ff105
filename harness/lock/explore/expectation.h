/* Holds verdicts against what is expected: of a user's lock, that it works unless weakened; of a
 * built-in one, what its opening comment says. */
#pragma once

#include "lock/explore/task.h"

bool check_is_unexpected(const Task *task, const json_t *record);
