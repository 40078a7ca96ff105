/* Runs one piece of work in a child process that cannot hang or crash the program, or outlive it.
 * Results come back through shared_alloc() memory or the child's reply. */
#pragma once

#include "base/error.h"

#include <stdint.h>

typedef enum { CHILD_FINISHED, CHILD_STALLED, CHILD_TIMED_OUT, CHILD_CRASHED } ChildEnd;

typedef struct {
    /* Runs in the child, whose standard streams are /dev/null. What it appends to `reply` reaches
     * the parent. Threads still running when it returns are ended. */
    void (*body)(void *context, GString *reply);
    /* Optional. Runs in the parent; the child has stalled when this stops changing. */
    uint64_t (*progress)(void *context);
    void *context;
    double stall_seconds;
    double deadline_seconds;
} ChildJob;

typedef struct {
    ChildEnd end;
    char cause[64]; /* of a crash: "Segmentation fault", "called exit(3)" */
    GString *reply; /* empty unless the child finished */
} ChildResult;

/* Fails only when no child could be started. */
bool child_run(const ChildJob *job, ChildResult *result, GError **error);
void child_result_clear(ChildResult *result);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ChildResult, child_result_clear)
