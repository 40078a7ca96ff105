#include "lock/run/worker.h"

#include "base/clock.h"
#include "base/random.h"
#include "base/statistics.h"
#include "lock/run/hunt.h"
#include "machine/pinning.h"

#include <math.h>
#include <time.h>
#include <unistd.h>

enum { CALIBRATIONS = 21, CALIBRATION_ROUNDS = 50000, STRETCHES_BETWEEN_PACES = 64 };

/* On the thread's own CPU, whose speed may differ from its neighbours'. */
static double calibrate_rounds_per_ns(void)
{
    double rates[CALIBRATIONS];
    for (int i = 0; i < CALIBRATIONS; i++) {
        double start = clock_seconds();
        fenceline_burn(CALIBRATION_ROUNDS, 1);
        rates[i] = CALIBRATION_ROUNDS / ((clock_seconds() - start) * 1e9);
    }
    return estimate_median(rates, CALIBRATIONS).value;
}

static FencelineWork prepare_phase(LockWorker *worker, Phase phase)
{
    LockTrial *trial = worker->trial;
    worker->tallies[phase].last_stamp = (unsigned long)worker->id << FENCELINE_ID_SHIFT;
    return (FencelineWork){
        .id = worker->id,
        .phase = (int)phase,
        .current_phase = &trial->phase,
        .stamp = &trial->stamps[phase].word,
        .lines = trial->lines,
        .extra_lines = (unsigned long)trial->config.lines - 1,
        .inside_rounds = (unsigned long)llround(trial->config.cs_ns * worker->rounds_per_ns),
        .outside_rounds = (unsigned long)llround(trial->config.ncs_ns * worker->rounds_per_ns),
        .tally = &worker->tallies[phase],
        .reader_percent = (unsigned long)MAX(trial->config.readers, 0),
    };
}

void lock_worker_note_violation(LockWorker *worker)
{
    if (worker->tallies[PHASE_MEASURE].violations > 0 && isnan(worker->first_violation_at))
        worker->first_violation_at = clock_seconds();
}

static void timed_entry(LockWorker *worker, const FencelineWork *work)
{
    const FencelineLock *lock = worker->trial->lock;
    uint64_t asked = arch_ticks();
    int reads = fenceline_enter(lock, work, false);
    uint64_t granted = arch_ticks();
    fenceline_visit_and_leave(lock, work, reads);
    latencies_add(&worker->latencies, granted - asked);
    fenceline_burn(work->outside_rounds, 1);
}

static void measure(LockWorker *worker, const FencelineWork *work)
{
    const LockTrial *trial = worker->trial;
    uint64_t random = trial->seed + (uint64_t)worker->id;
    for (uint64_t stretch = 0; trial->phase == PHASE_MEASURE; stretch++) {
        /* An uneven gap keeps the samples from falling in step with the lock's own rhythm. */
        uint64_t gap =
            trial->sample_period / 2 + random_below(&random, (uint32_t)trial->sample_period + 1);
        trial->lock->loop(work, work->tally->entries + gap);
        if (trial->config.samples_latency && trial->phase == PHASE_MEASURE)
            timed_entry(worker, work);
        lock_worker_note_violation(worker);
        /* With more threads, the pause would leave the lock to the others. */
        if (trial->config.threads == 1 && stretch % STRETCHES_BETWEEN_PACES == 0)
            pace_sample(&worker->pace);
    }
}

/* A lock must admit a thread when no other wants in. */
static void enter_alone(LockWorker *worker)
{
    const LockTrial *trial = worker->trial;
    FencelineWork work = prepare_phase(worker, PHASE_ALONE);
    while (lock_trial_finished_workers(trial) < trial->config.threads)
        clock_sleep(2e-4);
    trial->lock->loop(&work, LONE_ENTRIES);
}

void *lock_worker_run(void *context)
{
    LockWorker *worker = context;
    LockTrial *trial = worker->trial;
    FencelineTally *tally = &worker->tallies[PHASE_MEASURE];
    bool pinned = pin_to_cpu(worker->cpu);
    if (trial->config.cs_ns > 0 || trial->config.ncs_ns > 0)
        worker->rounds_per_ns = calibrate_rounds_per_ns();
    ThreadCounters *counters = counters_open(trial->counters, &trial->events,
                                             (SoftwareTotals){&tally->entries, &tally->violations});
    FencelineWork warm_up = prepare_phase(worker, PHASE_WARM_UP);
    FencelineWork measured = prepare_phase(worker, PHASE_MEASURE);
    trial->ready++;
    pthread_barrier_wait(&trial->start);
    trial->running++;

    if (trial->phase == PHASE_WARM_UP)
        trial->lock->loop(&warm_up, ULONG_MAX);
    atomic_thread_fence(memory_order_acquire);
    counters_start(counters);
    if (trial->config.hunt)
        hunt(worker, &measured);
    else
        measure(worker, &measured);
    counters_stop_and_free(counters, worker->readings);
    worker->stayed_pinned = pinned && is_pinned_to(worker->cpu);
    worker->finished = true;

    if (worker->id == 0)
        enter_alone(worker);
    /* Its CPU clock and thread-local queue nodes must outlast the trial. */
    for (;;)
        pause();
}

double lock_worker_cpu_seconds(const LockWorker *worker)
{
    clockid_t clock = 0;
    struct timespec used;
    if (pthread_getcpuclockid(worker->thread, &clock) != 0 || clock_gettime(clock, &used) != 0)
        return NAN;
    return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}
