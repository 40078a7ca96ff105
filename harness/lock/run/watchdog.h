/* Tells a stalled trial from a slow one. */
#pragma once

#include "lock/run/trial.h"

typedef struct {
    const LockTrial *trial;
    double patience;
    bool expects_failure;
    uint64_t progress;
    double idle_seconds;
    double cpu_when_idle[LOCK_THREAD_LIMIT];
} Watchdog;

void watchdog_start(Watchdog *watchdog, const LockTrial *trial);

/* Sleeps until clock_seconds() reaches `until`. False as soon as the trial has stalled. */
bool watchdog_wait(Watchdog *watchdog, double until);
