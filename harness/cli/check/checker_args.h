/* What `check`, `explain` and `fences` share on the command line. */
#pragma once

#include "cli/session/session.h"
#include "lock/explore/task.h"

// clang-format off
#define CHECKER_LIMIT_FLAGS                                                                        \
    {"values", "N", "Locks: values that a counter may take; else 8", NULL, NULL},                  \
    {"buffer", "N", "Locks: stores that a buffer holds; else 4, and more while that is cheap",     \
     NULL, NULL},                                                                                  \
    {"history", "N", "Locks: stores of a variable that rc11 keeps; else 2, and more while cheap",  \
     NULL, NULL},                                                                                  \
    {"timeout", "DURATION", "Time for each verdict, after which it is undecided", "60s", NULL},    \
    {"memory", "SIZE", "Memory for each verdict, such as 512M or 2G; a bare number is megabytes",  \
     "1024", NULL}

#define INVARIANT_FLAG                                                                             \
    {"invariant", "EXPR...", "Locks: a C expression that must be true in each state of sc", NULL, \
     NULL}
// clang-format on

/* Fills in the threads and the limits. */
bool task_from_args(const Args *args, Task *task, GError **error);

/* For a command that takes one lock: task_from_args, and one --fence value if given. */
bool single_task_from_args(const Args *args, Task *task, GError **error);

/* Fails, saying why, when the lock cannot be checked with that many threads or that --fence. */
bool task_applies(const Task *task, GError **error);

/* The key for session_wants. The caller frees it. */
char *task_job(const Task *task, const char *command);

/* Passes on the record's warnings and error, and emits it without taking it. An error that equals
 * `previous_error` is not told again. */
bool task_emit(Session *session, const char *job, json_t *record, const char *previous_error,
               GError **error);
