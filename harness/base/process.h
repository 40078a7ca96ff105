/* What children and tools share: a process that dies with its parent, and a pipe back from it. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

typedef struct {
    pid_t id;     /* 0 in the new process */
    int pipe;     /* the end to write in the new process, and to read in its parent */
    pid_t keeper; /* of the process group, which it kills when the parent goes; see process.c */
    int lifeline;
} Process;

/* Like fork. The new process has /dev/null for its standard streams. */
bool process_start(Process *process, GError **error);

/* Waits up to `seconds` for output and appends it, up to `limit` bytes in all. False once the
 * process has ended and its pipe is drained. */
bool process_read(const Process *process, GString *output, size_t limit, double seconds);

/* Kills the process if it still runs, and all that it started. Returns its wait status. */
int process_end(Process *process);
