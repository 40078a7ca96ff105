/* One run of a program with the interposer preloaded. */
#pragma once

#include "lock/app/embedded/tally.h"
#include "machine/counters.h"
#include "machine/topology.h"

#include <sys/resource.h>

typedef struct {
    char *const *words; /* ended by NULL */
    const Topology *topology;
    int input; /* a regular file that every run reads from its start, or -1 */
    bool profiles;
    double stall_seconds, timeout_seconds;
} AppSettings;

typedef enum { APP_ENDED, APP_STALLED, APP_TIMED_OUT } AppEnd;

/* Written by the process that starts the program and waits for it. */
typedef struct {
    bool is_complete;
    int start_error; /* an errno, or 0 */
    int wait_status;
    double seconds;
    struct rusage usage;
    CounterReading readings[EVENT_LIMIT];
} AppOutcome;

/* So much of each stream is kept. */
enum { APP_OUTPUT_LIMIT = 16 << 20 };

typedef struct {
    GString *kept;
    uint64_t size;
} AppOutput;

typedef struct {
    AppEnd end;
    unsigned waiters; /* threads that were waiting for a mutex when it was stopped */
    AppOutcome *outcome;
    Tally *tally;
    AppOutput output, errors;
} AppTrial;

/* NULL when the program could not be started. */
AppTrial *app_trial_run(const AppSettings *settings, const char *interposer,
                        const EventList *events, GError **error);
void app_trial_free(AppTrial *trial);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AppTrial, app_trial_free)

/* The sums over all threads. */
ThreadCounts app_trial_totals(const AppTrial *trial);
