/* A verdict on compiled code from its execution graphs (docs/records/program.md). */
#pragma once

#include "memory/fence.h"
#include "memory/model.h"
#include "records/record.h"

typedef struct {
    void (*show)(void *context, uint64_t executions, double seconds); /* may be NULL */
    void *context;
} GraphProgress;

typedef struct {
    const char *library; /* built for the probe */
    const char *label;   /* the subject's file, as messages and steps name it */
    const char *text;    /* of that file; NULL to read it from the disk */
    Model model;
    Fence fence;
    /* For a lock: each of `threads` enters `entries` times. Both are 0 for a program. */
    int threads, entries;
    double seconds;
    size_t megabytes; /* 0 for the default */
    int workers;      /* 0 for one on each CPU that may be used */
    bool shortest;    /* after a failure, look a little longer for a shorter one */
    GraphProgress progress;
} GraphTask;

/* Explores in a child process, and sets these fields of `record`: verdict, failure, executions,
 * bounds, undecided, error, counterexample and seconds. Whatever goes wrong is in them too.
 * A lock's failure may also be "exclusion" or "lost update". */
void graph_verdict(const GraphTask *task, json_t *record);

/* Sets the same fields for a subject that could not be read or built. */
void graph_verdict_error(const GError *cause, json_t *record);
