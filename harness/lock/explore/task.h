/* One question about one lock, answered in a child process as a record (docs/records/check.md). */
#pragma once

#include "lock/explore/property.h"
#include "lock/load/source.h"
#include "memory/fence.h"
#include "records/record.h"

typedef struct {
    /* A bound of 0 starts small, and widens for as long as the search stays cheap. */
    int values;
    int buffer;
    int history;
    int entries; /* as in a MachineConfig */
    double seconds;
    size_t megabytes;
} Limits;

typedef enum { DIAGRAM_NONE, DIAGRAM_FULL, DIAGRAM_ABBREVIATED } Diagram;

enum { FIRST_FALSE_PROPERTY = -1 };

typedef struct {
    const LockSource *source;
    const char *library; /* from build.h */
    Model model;
    bool model_was_named; /* by the user */
    Fence fence;
    int threads;
    Limits limits;
    int property; /* the Property to give a counterexample for */
    Diagram diagram;
    bool verdict_only;      /* stop at the first failure, and leave starvation and overtaking out */
    bool counters_were_run; /* a record of this library and threads has "steady_counters" */
    const char *invariant;  /* or NULL; the source must have been given it by add_invariant */
} Task;

#define INVARIANT_FUNCTION "fenceline_invariant"

/* Appends to the source a function that evaluates a C expression. */
void add_invariant(LockSource *source, const char *expression);

/* Whether the task's record says anything of the property. */
bool task_decides(const Task *task, Property property);

/* "holds", "fails", "undecided" or "error", by the record's properties. */
const char *task_verdict(const Task *task, const json_t *record);

/* A record of `kind`. A diagram's Graphviz text is in its field "dot". Whatever goes wrong is in
 * the record too; with `cause` set, nothing is run and that is the error. */
json_t *task_check(const Task *task, const char *kind, const GError *cause);

/* A task's lock once it is set up, which happens only in a child process. */
typedef struct LoadedLock LoadedLock;

typedef struct {
    /* Runs in the child. Adds to `fields`, and fails when the lock cannot be modelled. */
    bool (*run)(const LoadedLock *lock, json_t *fields, void *context, GError **error);
    void *context;
    const char *undecided_field; /* takes the reason when the child is stopped at a limit */
} Answer;

/* A record of `kind` with the task's subject, model, fence and threads. */
json_t *task_record(const Task *task, const char *kind);

/* Adds the answer's fields to `record`, with "bounds", "error", "seconds" and "warnings". */
void task_answer(const Task *task, Answer answer, const GError *cause, json_t *record);

/* Adds a sentence to the "warnings" of such a record. */
void task_warn(json_t *record, const char *format, ...) G_GNUC_PRINTF(2, 3);
