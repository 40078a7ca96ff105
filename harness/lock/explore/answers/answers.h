/* What runs in a task's child process. */
#pragma once

#include "lock/explore/answers/bounds.h"

/* Adds its fields to `record`, and fails when the lock cannot be modelled. */
bool answer_check(const LoadedLock *lock, json_t *record, void *context, GError **error);

/* Set in an answer when the states were too many for the limits. It is not kept in the record. */
#define TOO_LARGE_FIELD "too_large"

/* task_answer, with only `seconds` of the task's time for searching, and that field left in. */
void answer_within(const Task *task, Answer answer, double seconds, const GError *cause,
                   json_t *record);
