/* One run of one variant. It lies in memory shared with the parent, which reads it once the child
 * has ended; the texts it points to are literals, so they are the same in both. */
#pragma once

#include "machine/arch.h"
#include "scenario/ledger.h"
#include "scenario/timeline.h"

#include <semaphore.h>

enum { FAULT_KIND_LIMIT = 4 };

typedef struct Trial Trial;

typedef struct {
    _Alignas(ARCH_PADDING) Trial *trial;
    pthread_t handle;
    int id;
    int cpu;
    _Atomic(const char *) who;
    _Atomic uint64_t random;
    atomic_long completed;
    bool strayed;
    double cpu_seconds;
    double waiting_since; /* 0 when it is not waiting */
    long waits;
    double waited;
    double longest_wait;
} Worker;

typedef struct {
    _Atomic(const char *) kind;
    atomic_long count;
} FaultCount;

struct Trial {
    Worker workers[SCENARIO_THREAD_LIMIT];

    /* Seldom written, so threads can poll `stopping` at no cost. */
    const Scenario *scenario;
    const Variant *variant;
    double seconds;
    int threads;
    atomic_bool stopping;
    pthread_barrier_t start;
    sem_t deadlock;
    sem_t returned;
    const char *skipped;
    double started;
    double ended;
    _Atomic double first_fault; /* 0 until there is one */
    long voluntary_switches;
    long involuntary_switches;
    Timeline timeline;

    Ledger ledger;
    FaultCount faults[FAULT_KIND_LIMIT];
};

/* The child's whole work: starts the threads, lets them run, and takes the measurements. */
void trial_conduct(Trial *trial);

long trial_completed(const Trial *trial);

/* Makes the calling thread's calls to scenario.h count towards `worker`. */
void probes_attach(Worker *worker);
