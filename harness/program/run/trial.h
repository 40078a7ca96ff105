/* Runs a built program over and over, in as few processes as its failures allow. */
#pragma once

#include "machine/topology.h"
#include "memory/fence.h"
#include "program/run/embedded/tally.h"

/* A trial goes on until it has the first, and seeing no failure means nothing with fewer than the
 * second. */
enum { WANTED_TRIES = 3000, NEEDED_TRIES = 500 };

typedef struct {
    const Topology *topology;
    uint64_t seed;
    double seconds;
    Fence fence;
    bool is_undisturbed; /* for timing: threads neither meet nor pause, and no store is slowed */
} StressSettings;

typedef struct {
    Tally tally;
    double seconds;
    double cpu_seconds;
    double steal_seconds; /* or NAN */
} StressTrial;

/* Goes on for up to three times `seconds` while nothing has failed and it has had too few
 * tries. Fails when the executable cannot be run. */
bool stress_trial_run(const char *executable, const StressSettings *settings, StressTrial *trial,
                      GError **error);

/* Runs that ended in a failed assertion, a memory fault or a deadlock. */
uint64_t tally_failures(const Tally *tally);

/* How the run that ended the trial by not ending was noted, or FAULT_KINDS. */
FaultKind tally_unfinished(const Tally *tally);

/* Runs in which threads ran at once. A long one counts for more. */
uint64_t tally_tries(const Tally *tally);
