/* What runs in a task's child process. Each adds its fields to `record`, and fails when the lock
 * cannot be modelled. */
#pragma once

#include "lock/explore/answers/bounds.h"

bool answer_check(const LoadedLock *lock, json_t *record, void *context, GError **error);
bool answer_fences(const LoadedLock *lock, json_t *record, GError **error);
