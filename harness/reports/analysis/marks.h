/* The words for a verdict on a lock or program, the same in the terminal, the CSV and the page. */
#pragma once

#include "records/record.h"
#include "reports/format/table.h"

typedef struct {
    const char *property; /* the field that is false for a lock, or a program's "failure" */
    const char *verb;     /* "deadlocks" */
    const char *noun;     /* "deadlock" */
    bool of_progress;
} Fault;

/* What makes a lock fail, worst first. Ended by a NULL property. */
extern const Fault LOCK_FAULTS[];

/* The worst fault that a check found, or NULL. */
const Fault *check_fault(const json_t *check);

bool check_holds(const json_t *check);

/* That fault as a verb, or else "holds", "undecided" or "error". */
const char *check_outcome(const json_t *check);

/* "pass", "fail" or "undecided", for one subject's checks under one --fence value. Not compiling
 * is a fail; what the checker or the machine could not do is undecided. The text is static. */
Cell mark_of(const json_t *checks);

/* The one of those checks that says most about starvation and overtaking, or NULL. */
const json_t *check_with_service(const json_t *checks);

/* "2", "unbounded", "at least 7" where a bound ended the count, or a dash. The caller frees it. */
char *overtaking_text(const json_t *check);

/* "lock", "program" or "file". */
const char *subjects_heading(const json_t *checks);
