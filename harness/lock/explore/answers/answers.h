/* What runs in a task's child process. Each adds its fields to `record`, and fails when the lock
 * cannot be modelled. */
#pragma once

#include "lock/explore/answers/inquiry.h"

bool answer_check(const Inquiry *inquiry, json_t *record, GError **error);
bool answer_fences(const Inquiry *inquiry, json_t *record, GError **error);
