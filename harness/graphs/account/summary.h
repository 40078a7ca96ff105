/* Says what went wrong. The caller frees each text. */
#pragma once

#include "graphs/account/wording.h"
#include "graphs/search/faults.h"

/* As a record's `failure`; NULL for a refusal. */
const char *failure_name(const Graph *graph, const Fault *fault);
const char *crash_name(const Event *crash);

char *fault_summary(const Wording *wording, const Fault *fault);

/* "T1 (worker) fails an assertion at line 5: assert(x);" */
char *crash_summary(const Wording *wording, int thread, const Event *crash, const CallPath *calls);

/* Why a thread of a deadlock does not go on. */
typedef struct {
    const History *at;
    char *text;               /* "waits in pthread_mutex_lock for m, which T2 holds" */
    int for_thread;           /* or -1 */
    const GraphEvent *holder; /* the event of that thread which keeps it waiting, or NULL */
} Wait;

Wait wait_of(const Wording *wording, int thread);
