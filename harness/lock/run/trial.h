/* One run of a lock in one child. The trial is shared memory, so it survives a stall or a crash. */
#pragma once

#include "base/child.h"
#include "lock/run/config.h"
#include "lock/run/embedded/section.h"
#include "lock/run/latency.h"
#include "lock/run/pace.h"
#include "machine/arch.h"
#include "machine/usage.h"

#include <pthread.h>
#include <stdatomic.h>

#define OWN_LINES _Alignas(ARCH_PADDING)

/* Each phase has its own stamp and tallies, so threads change phase without waiting for each other.
 * In the last, one thread enters alone. */
typedef enum { PHASE_WARM_UP, PHASE_MEASURE, PHASE_ALONE, PHASE_COUNT } Phase;

enum { CLOG_LINES = 32 };

typedef struct LockTrial LockTrial;

typedef struct {
    OWN_LINES FencelineTally tallies[PHASE_COUNT];
    OWN_LINES volatile uint64_t round; /* of a hunt */
    volatile uint64_t arrived_at;
    volatile uint64_t late_rounds;    /* in which it was not running when the others set off */
    volatile uint64_t tactic;         /* all follow the first thread's */
    volatile uint64_t lockstep_round; /* likewise */
    _Atomic uint64_t steps;           /* taken in that round */
    OWN_LINES volatile uint64_t evicted_word;
    OWN_LINES LockTrial *trial;
    int id;
    int cpu;
    pthread_t thread;
    atomic_bool finished;
    bool stayed_pinned;
    double rounds_per_ns;
    double first_violation_at;
    CounterReading readings[EVENT_LIMIT];
    Latencies latencies;
    Pace pace;
} LockWorker;

struct LockTrial {
    /* Set by the parent. */
    LockConfig config;
    const char *library;
    EventList events;
    uint64_t seed;
    int threads_per_cpu;
    double ticks_per_ns;

    /* Set by the child's first thread. */
    const FencelineLock *lock;
    CounterLibrary *counters;
    pthread_barrier_t start;
    atomic_bool initialising;
    atomic_int ready;
    atomic_int running;
    char error[512];
    bool memory_placed;
    uint64_t sample_period;
    Phase reported; /* the warm-up, if the trial ended there */
    double started_at;
    double stopped_at;
    Usage usage;
    double steal_seconds;
    double core_latency_ns[2]; /* between the first two CPUs, before and after */
    bool stalled;
    bool stalled_in_step;

    /* Set by the parent afterwards. */
    ChildResult child;

    OWN_LINES volatile int phase;
    atomic_bool in_step;
    struct {
        OWN_LINES volatile unsigned long word;
    } stamps[PHASE_COUNT];
    /* A page apart, so that they evict each other even from a cache that the threads share. */
    struct {
        volatile unsigned long word;
        char gap[4096 - sizeof(unsigned long)];
    } clog[CLOG_LINES];
    OWN_LINES volatile unsigned long lines[LINE_LIMIT * FENCELINE_LINE_WORDS];
    LockWorker workers[];
};

/* `cpus` has one entry a thread. NULL when no child could be started. */
LockTrial *lock_trial_run(const LockConfig *config, const char *library, const int *cpus,
                          const EventList *events, uint64_t seed, GError **error);
void lock_trial_free(LockTrial *trial);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LockTrial, lock_trial_free)

size_t lock_trial_size(int threads);
uint64_t lock_trial_entries(const LockTrial *trial, Phase phase);
int lock_trial_finished_workers(const LockTrial *trial);
