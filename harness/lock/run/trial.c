#include "lock/run/trial.h"

#include "base/clock.h"
#include "lock/run/conductor.h"
#include "machine/memory.h"
#include "machine/ticks.h"

#include <math.h>

static const double INITIALISE_SECONDS = 0.9;
static const double SPARE_SECONDS = 120;

size_t lock_trial_size(int threads)
{
    return sizeof(LockTrial) + (size_t)threads * sizeof(LockWorker);
}

static int most_threads_on_a_cpu(const int *cpus, int threads)
{
    int most = 0;
    for (int i = 0; i < threads; i++) {
        int sharing = 0;
        for (int j = 0; j < threads; j++)
            sharing += cpus[j] == cpus[i];
        most = MAX(most, sharing);
    }
    return most;
}

/* The child watches its own threads. Only a lock_init that hangs is left for the parent to see. */
static uint64_t progress_unless_initialising(void *context)
{
    const LockTrial *trial = context;
    return trial->initialising ? 0 : (uint64_t)g_get_monotonic_time();
}

LockTrial *lock_trial_run(const LockConfig *config, const char *library, const int *cpus,
                          const EventList *events, uint64_t seed, GError **error)
{
    g_autoptr(LockTrial) trial = shared_alloc(lock_trial_size(config->threads));
    trial->config = *config;
    trial->library = library;
    trial->events = *events;
    trial->seed = seed;
    trial->ticks_per_ns = clock_ticks_per_second() * 1e-9;
    trial->threads_per_cpu = most_threads_on_a_cpu(cpus, config->threads);
    trial->started_at = trial->stopped_at = trial->steal_seconds = NAN;
    for (int i = 0; i < config->threads; i++) {
        LockWorker *worker = &trial->workers[i];
        worker->trial = trial;
        worker->id = i;
        worker->cpu = cpus[i];
        worker->first_violation_at = NAN;
    }
    ChildJob job = {
        .body = conduct_lock_trial,
        .progress = progress_unless_initialising,
        .context = trial,
        .stall_seconds = INITIALISE_SECONDS,
        .deadline_seconds = config->warm_up_seconds + config->seconds + SPARE_SECONDS,
    };
    Usage before = usage_of(RUSAGE_CHILDREN);
    if (!child_run(&job, &trial->child, error))
        return NULL;
    if (isnan(trial->stopped_at)) {
        trial->stopped_at = clock_seconds();
        trial->usage = usage_minus(usage_of(RUSAGE_CHILDREN), before);
    }
    return g_steal_pointer(&trial);
}

void lock_trial_free(LockTrial *trial)
{
    child_result_clear(&trial->child);
    shared_free(trial, lock_trial_size(trial->config.threads));
}

uint64_t lock_trial_entries(const LockTrial *trial, Phase phase)
{
    uint64_t entries = 0;
    for (int i = 0; i < trial->config.threads; i++)
        entries += trial->workers[i].tallies[phase].entries;
    return entries;
}

int lock_trial_finished_workers(const LockTrial *trial)
{
    int finished = 0;
    for (int i = 0; i < trial->config.threads; i++)
        finished += trial->workers[i].finished;
    return finished;
}
