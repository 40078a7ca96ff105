/* The last few steps of each thread, kept until something worth showing has happened. */
#pragma once

#include "records/record.h"
#include "scenario/scenario.h"

enum { STEPS_KEPT = 10 };

typedef struct {
    Step step;
    const char *who; /* NULL in an unused entry */
    int thread;
    long position; /* among the steps of all threads */
    double time;
} LoggedStep;

/* Zeroed, it is open, and stays so until just after a step that goes wrong. */
typedef struct {
    atomic_bool closed;
    bool closes_early; /* also closes once the threads have taken a few turns */
    atomic_long closes_at;
    atomic_long shown_from;
    atomic_long log; /* its length and the open stretches, in one word so that they agree */
    atomic_long handovers;
    _Atomic(const char *) last_who;
    atomic_long taken[SCENARIO_THREAD_LIMIT];
    LoggedStep kept[SCENARIO_THREAD_LIMIT][STEPS_KEPT];
} Timeline;

/* Takes no lock, so it is safe in a signal handler and at any priority. */
void timeline_add(Timeline *timeline, int thread, const char *who, Step step);

/* The record's `timeline`. Call it once the threads have ended. */
json_t *timeline_json(const Timeline *timeline);
