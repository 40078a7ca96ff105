#include "lock/run/evidence.h"

#include <math.h>

/* A run goes on until it has the first, and means nothing with fewer than the second. */
static const double WANTED_TRIES = 1000;
static const double NEEDED_TRIES = 100;
/* A section this long makes an overlap hard to miss, so it counts for more than one try. */
static const double NANOSECONDS_PER_TRY = 1000;
static const double FEWEST_TRIES = 3;
static const double OVERTIME_FACTOR = 10;
static const double LEAST_OVERTIME = 1;
static const double MOST_OVERTIME = 3;

bool lock_trial_has_failed(const LockTrial *trial)
{
    for (int i = 0; i < trial->config.threads; i++)
        if (trial->workers[i].tallies[PHASE_MEASURE].violations > 0)
            return true;
    return false;
}

static bool is_on_one_cpu(const LockTrial *trial)
{
    return trial->threads_per_cpu >= trial->config.threads;
}

static double rounds_in_step(const LockTrial *trial)
{
    double rounds = INFINITY;
    double late = 0;
    for (int i = 0; i < trial->config.threads; i++) {
        rounds = fmin(rounds, (double)trial->workers[i].round);
        late += (double)trial->workers[i].late_rounds;
    }
    return fmax(rounds - late, 0);
}

double concurrent_tries(const LockTrial *trial, Usage usage, double seconds)
{
    if (is_on_one_cpu(trial))
        return 0;
    if (trial->config.hunt && trial->threads_per_cpu == 1)
        return rounds_in_step(trial);
    double handovers = 0;
    for (int i = 0; i < trial->config.threads; i++)
        handovers += (double)trial->workers[i].tallies[PHASE_MEASURE].handovers;
    /* An unfair lock seldom changes hands. But CPU time beyond the clock's was spent side by side.
     */
    double side_by_side = fmin((usage.cpu_seconds - seconds) / usage.cpu_seconds, 1);
    double raced = floor(side_by_side * (double)lock_trial_entries(trial, PHASE_MEASURE));
    return fmax(fmax(handovers - usage.involuntary_switches, raced), 0);
}

/* A timed run on shared CPUs is a study of time slices, and its zero carries a caveat instead. */
static bool falls_short(const LockTrial *trial, double tries, double of)
{
    const LockConfig *config = &trial->config;
    if (config->threads == 1 || (trial->threads_per_cpu > 1 && !config->hunt))
        return false;
    return tries < FEWEST_TRIES || tries * fmax(config->cs_ns / NANOSECONDS_PER_TRY, 1) < of;
}

bool tries_are_too_few(const LockTrial *trial, double tries)
{
    return falls_short(trial, tries, NEEDED_TRIES);
}

bool more_tries_are_wanted(const LockTrial *trial, double tries)
{
    return !lock_trial_has_failed(trial) && falls_short(trial, tries, WANTED_TRIES);
}

double overtime_seconds(const LockTrial *trial)
{
    double seconds = OVERTIME_FACTOR * trial->config.seconds;
    return is_on_one_cpu(trial) ? 0 : CLAMP(seconds, LEAST_OVERTIME, MOST_OVERTIME);
}
