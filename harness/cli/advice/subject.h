/* The lock or program that `fences` or `orders` was given, behind one face. */
#pragma once

#include "advice/order_table.h"
#include "cli/check/checker_args.h"
#include "program/load/source.h"

typedef struct {
    Session *session;
    LockSource *lock; /* one of these two is NULL */
    ProgramSource *program;
    Sources *sources;
    Task task;     /* its model, fence and limits hold for a program too */
    size_t checks; /* made so far */
    bool measures;
    double seconds; /* of each measurement */
} Subject;

/* Reads the one operand and the flags, and begins the session. */
bool subject_open(Subject *subject, Session *session, const Args *args, GError **error);
void subject_clear(Subject *subject);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Subject, subject_clear)

/* Judges drafts of the subject with no --fence applied. It refers to `subject`. */
Checker subject_checker(Subject *subject);

json_t *subject_record(const Subject *subject, const char *kind);

/* The key for session_wants. The caller frees it. */
char *subject_job(const Subject *subject, const char *command);

/* Whether `check` should pass it as written: a user's file, or a built-in lock that says so. */
bool subject_should_hold(const Subject *subject);

/* Adds the subject's other files and flags to the record, and emits it without taking it. */
bool subject_emit(const Subject *subject, const Args *args, const char *job, json_t *record,
                  GError **error);

/* Runs the subject with these changes on the hardware, for its failures and its cost, and returns a
 * member of a record's "measured". */
json_t *subject_measure(const Subject *subject, const GArray *splices, Fence fence, GError **error);
