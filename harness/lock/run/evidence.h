/* How much a run's silence is worth. Entries made while the other threads were off their CPUs test
 * nothing, however many there are. */
#pragma once

#include "lock/run/trial.h"

/* Whether a violation has been counted in the measured time. */
bool lock_trial_has_failed(const LockTrial *trial);

/* A low estimate of the entries that raced another CPU's, after `seconds` with that `usage`. */
double concurrent_tries(const LockTrial *trial, Usage usage, double seconds);

/* Whether a run that saw nothing in that many is too short to mean anything. */
bool tries_are_too_few(const LockTrial *trial, double tries);

bool more_tries_are_wanted(const LockTrial *trial, double tries);

/* How much longer a run may go on for them: 0 when more time cannot help. */
double overtime_seconds(const LockTrial *trial);
