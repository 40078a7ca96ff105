#include "lock/run/watchdog.h"

#include "base/clock.h"
#include "lock/run/worker.h"

static const double POLL_SECONDS = 0.02;
static const double PATIENCE_SECONDS = 0.75;
static const double TIME_SLICE_SECONDS = 0.02;
static const double FRUITLESS_CPU_SECONDS = 0.08;

void watchdog_start(Watchdog *watchdog, const LockTrial *trial)
{
    const LockConfig *config = &trial->config;
    double work_seconds = (config->cs_ns + config->ncs_ns) * 1e-9;
    *watchdog = (Watchdog){
        .trial = trial,
        .patience =
            PATIENCE_SECONDS + 2 * work_seconds + TIME_SLICE_SECONDS * (trial->threads_per_cpu - 1),
        .expects_failure = !config->build.source->file && !lock_should_hold(&config->build) &&
                           work_seconds < FRUITLESS_CPU_SECONDS / 10,
    };
}

static uint64_t progress_of(const LockTrial *trial)
{
    uint64_t progress = (uint64_t)lock_trial_finished_workers(trial);
    for (Phase phase = 0; phase < PHASE_COUNT; phase++)
        progress += lock_trial_entries(trial, phase);
    return progress;
}

/* No built-in lock waits this long with every thread on a CPU. Saying so early saves the study from
 * waiting out each lock that is meant to stall. */
static bool all_spin_in_vain(Watchdog *watchdog, bool newly_idle)
{
    const LockTrial *trial = watchdog->trial;
    int spinning = 0;
    int finished = lock_trial_finished_workers(trial);
    for (int i = 0; i < trial->config.threads; i++) {
        double used = lock_worker_cpu_seconds(&trial->workers[i]);
        if (newly_idle)
            watchdog->cpu_when_idle[i] = used;
        spinning += used - watchdog->cpu_when_idle[i] > FRUITLESS_CPU_SECONDS;
    }
    return spinning >= MAX(trial->config.threads - finished, 1);
}

bool watchdog_wait(Watchdog *watchdog, double until)
{
    for (double now = clock_seconds(); now < until;) {
        clock_sleep(MIN(until - now, POLL_SECONDS));
        double lap = clock_lap(&now, POLL_SECONDS);
        uint64_t progress = progress_of(watchdog->trial);
        if (progress != watchdog->progress) {
            watchdog->progress = progress;
            watchdog->idle_seconds = 0;
            continue;
        }
        if (watchdog->expects_failure && all_spin_in_vain(watchdog, watchdog->idle_seconds == 0))
            return false;
        watchdog->idle_seconds += lap;
        if (watchdog->idle_seconds > watchdog->patience)
            return false;
    }
    return true;
}
