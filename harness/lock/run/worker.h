/* One pinned thread of a trial. */
#pragma once

#include "lock/run/trial.h"

/* Two in a row, since a lock that takes turns may owe this thread one. */
enum { LONE_ENTRIES = 2 };

/* A thread's start routine; `context` is its LockWorker. It never returns. */
void *lock_worker_run(void *context);

double lock_worker_cpu_seconds(const LockWorker *worker);

/* Keeps the time of the first violation, once the measured tally shows one. */
void lock_worker_note_violation(LockWorker *worker);
