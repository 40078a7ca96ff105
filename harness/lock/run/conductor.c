#include "lock/run/conductor.h"

#include "base/clock.h"
#include "lock/run/evidence.h"
#include "lock/run/lockstep.h"
#include "lock/run/watchdog.h"
#include "lock/run/worker.h"
#include "machine/costs/ping_pong.h"
#include "machine/memory.h"
#include "machine/noise.h"

#include <dlfcn.h>
#include <link.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const double BRIEF_SECONDS = 2e-4;
static const double SECONDS_BETWEEN_SAMPLES = 1e-5;
static const double PROBE_SECONDS = 0.01;
static const double OVERTIME_STEP = 0.005;
static const double DRAIN_SECONDS = 2;

enum { UNCALIBRATED_SAMPLE_PERIOD = 1024 };

static int place_variables(struct dl_phdr_info *object, G_GNUC_UNUSED size_t size, void *context)
{
    const LockTrial *trial = context;
    if (strcmp(object->dlpi_name, trial->library) != 0)
        return 0;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && (segment->p_flags & PF_W))
            memory_place((void *)(object->dlpi_addr + segment->p_vaddr), segment->p_memsz,
                         trial->config.memory_node);
    }
    return 1;
}

static bool load_lock(LockTrial *trial)
{
    const LockConfig *config = &trial->config;
    trial->memory_placed =
        memory_place(trial, lock_trial_size(config->threads), config->memory_node);
    trial->initialising = true;
    void *library = dlopen(trial->library, RTLD_NOW);
    trial->lock = library ? dlsym(library, "fenceline_lock") : NULL;
    if (!trial->lock) {
        snprintf(trial->error, sizeof trial->error, "cannot be loaded: %s", dlerror());
        return false;
    }
    dl_iterate_phdr(place_variables, trial);
    if (trial->lock->init)
        trial->lock->init(config->threads);
    trial->initialising = false;
    return true;
}

static bool start_workers(LockTrial *trial)
{
    int threads = trial->config.threads;
    pthread_barrier_init(&trial->start, NULL, (unsigned)threads + 1);
    for (int i = 0; i < threads; i++) {
        LockWorker *worker = &trial->workers[i];
        int failure = pthread_create(&worker->thread, NULL, lock_worker_run, worker);
        if (failure) {
            snprintf(trial->error, sizeof trial->error, "cannot start thread %d: %s", i,
                     g_strerror(failure));
            return false;
        }
    }
    while (trial->ready < threads)
        clock_sleep(BRIEF_SECONDS);
    return true;
}

static Usage usage_of_workers(const LockTrial *trial)
{
    Usage usage = usage_minus(usage_of(RUSAGE_SELF), usage_of(RUSAGE_THREAD));
    /* getrusage lags by a scheduler tick for threads that are running. */
    usage.cpu_seconds = 0;
    for (int i = 0; i < trial->config.threads; i++)
        usage.cpu_seconds += lock_worker_cpu_seconds(&trial->workers[i]);
    return usage;
}

static double steal_so_far(const LockTrial *trial)
{
    int cpus[LOCK_THREAD_LIMIT];
    for (int i = 0; i < trial->config.threads; i++)
        cpus[i] = trial->workers[i].cpu;
    return noise_steal_seconds(cpus, trial->config.threads);
}

static void begin_phase(LockTrial *trial, Phase phase)
{
    trial->steal_seconds = steal_so_far(trial);
    trial->usage = usage_of_workers(trial);
    trial->reported = phase;
    trial->started_at = clock_seconds();
    atomic_thread_fence(memory_order_release);
    trial->phase = (int)phase;
}

static void end_measurement(LockTrial *trial)
{
    trial->phase = PHASE_ALONE;
    double now = clock_seconds();
    trial->usage = usage_minus(usage_of_workers(trial), trial->usage);
    trial->steal_seconds = steal_so_far(trial) - trial->steal_seconds;
    trial->stopped_at = now;
}

static bool warm_up(LockTrial *trial, Watchdog *watchdog)
{
    if (!watchdog_wait(watchdog, trial->started_at + trial->config.warm_up_seconds))
        return false;
    while (trial->running < trial->config.threads)
        if (!watchdog_wait(watchdog, clock_seconds() + BRIEF_SECONDS))
            return false;
    double rate =
        (double)lock_trial_entries(trial, PHASE_WARM_UP) / (clock_seconds() - trial->started_at);
    trial->sample_period = (uint64_t)ceil(rate * SECONDS_BETWEEN_SAMPLES);
    counters_start_everywhere(trial->counters);
    begin_phase(trial, PHASE_MEASURE);
    return true;
}

static bool needs_more_tries(const LockTrial *trial)
{
    Usage usage = usage_minus(usage_of_workers(trial), trial->usage);
    double tries = concurrent_tries(trial, usage, clock_seconds() - trial->started_at);
    return more_tries_are_wanted(trial, tries);
}

static bool measure(const LockTrial *trial, Watchdog *watchdog)
{
    double end = trial->started_at + trial->config.seconds;
    bool lively = watchdog_wait(watchdog, end);
    while (lively && clock_seconds() < end + overtime_seconds(trial) && needs_more_tries(trial))
        lively = watchdog_wait(watchdog, clock_seconds() + OVERTIME_STEP);
    return lively;
}

/* Every thread has one entry to finish, which takes long when spinners outnumber CPUs. */
static bool drain(const LockTrial *trial, Watchdog *watchdog)
{
    const LockConfig *config = &trial->config;
    double deadline = clock_seconds() + DRAIN_SECONDS +
                      (config->cs_ns + config->ncs_ns) * 1e-9 * (config->threads + LONE_ENTRIES);
    while (lock_trial_finished_workers(trial) < config->threads ||
           lock_trial_entries(trial, PHASE_ALONE) < LONE_ENTRIES) {
        if (!watchdog_wait(watchdog, clock_seconds() + BRIEF_SECONDS))
            return false;
        if (trial->threads_per_cpu > 1 && clock_seconds() > deadline)
            break;
    }
    return true;
}

static double first_pair_latency(const LockTrial *trial)
{
    if (trial->config.hunt || trial->config.threads < 2 || trial->threads_per_cpu > 1)
        return NAN;
    return ping_pong_nanoseconds(trial->workers[0].cpu, trial->workers[1].cpu, PING_PONG_BATCHES,
                                 PROBE_SECONDS);
}

void conduct_lock_trial(void *context, G_GNUC_UNUSED GString *reply)
{
    LockTrial *trial = context;
    trial->counters = counters_init();
    counters_make_room(trial->counters, trial->config.threads);
    trial->sample_period = UNCALIBRATED_SAMPLE_PERIOD;
    if (!load_lock(trial) || !start_workers(trial))
        return;
    trial->core_latency_ns[0] = first_pair_latency(trial);
    bool warms_up = !trial->config.hunt && trial->config.warm_up_seconds > 0;
    begin_phase(trial, warms_up ? PHASE_WARM_UP : PHASE_MEASURE);
    pthread_barrier_wait(&trial->start);
    Watchdog watchdog;
    watchdog_start(&watchdog, trial);
    bool lively = (!warms_up || warm_up(trial, &watchdog)) && measure(trial, &watchdog);
    end_measurement(trial);
    trial->stalled = !lively || !drain(trial, &watchdog);
    trial->stalled_in_step = trial->stalled && lockstep_is_holding(trial);
    trial->core_latency_ns[1] = trial->stalled ? NAN : first_pair_latency(trial);
}
