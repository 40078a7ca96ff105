/* The lock halves of `check` and `explain`. Both expect session_begin to have been called. */
#pragma once

#include "cli/session/session.h"
#include "lock/explore/task.h"

/* Fails on a flag that is wrong for locks, so that nothing is stored for a mistyped call. */
bool lock_flags_are_valid(const Args *args, GError **error);

/* Emits a record for each lock, model and --fence value. `operands` (char *) are built-in names
 * and files; NULL stands for every built-in lock that can be checked. */
bool check_locks(Session *session, const Args *args, const GPtrArray *operands, GError **error);

bool explain_lock(Session *session, const Args *args, const char *typed, GError **error);

/* Loads the lock as the flags describe it, with its --invariant. NULL on failure. */
LockSource *load_lock_for_checking(const Args *args, const char *typed, GError **error);

/* task_check, with what the command line adds: its flags for the build, and advice. */
json_t *check_task(const Args *args, const Task *task, const char *kind, const GError *cause);
