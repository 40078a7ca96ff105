#include "scenario/runner.h"

#include "base/random.h"
#include "machine/memory.h"
#include "scenario/trial_record.h"

/* However long the user asks for, real-time threads get no more than this. */
static const double REAL_TIME_SECONDS = 1;

/* How long the watchdog bears with threads that complete nothing. A deadlock over resources does
 * not wait for it. A repaired variant gets longer, so that a busy machine cannot condemn it. */
static const double BROKEN_STALL_SECONDS = 0.8;
static const double REPAIRED_STALL_SECONDS = 5;
static const double GRACE_SECONDS = 30;

static void plan(Trial *trial, const ScenarioSettings *settings)
{
    const Scenario *scenario = trial->scenario;
    const Variant *variant = trial->variant;
    trial->seconds = settings->seconds;
    if (scenario->priorities[0])
        trial->seconds = MIN(trial->seconds, REAL_TIME_SECONDS);
    while (trial->threads < SCENARIO_THREAD_LIMIT && variant->threads[trial->threads])
        trial->threads++;
    if (variant->cpus == TWO_CPUS && settings->topology->count < 2)
        trial->skipped = "needs two CPUs, and this run has one";

    uint64_t seed = settings->seed;
    for (int i = 0; i < trial->threads; i++) {
        Worker *worker = &trial->workers[i];
        worker->trial = trial;
        worker->id = i;
        worker->cpu = topology_cpu_for(settings->topology, variant->cpus == ONE_CPU ? 0 : i);
        worker->who = scenario->thread_names[i];
        worker->random = random_next(&seed);
    }
}

static void conduct(void *trial, G_GNUC_UNUSED GString *reply)
{
    trial_conduct(trial);
}

static uint64_t progress(void *trial)
{
    return (uint64_t)trial_completed(trial);
}

json_t *scenario_run(const Scenario *scenario, const Variant *variant,
                     const ScenarioSettings *settings, GError **error)
{
    Trial *trial = shared_alloc(sizeof *trial);
    trial->scenario = scenario;
    trial->variant = variant;
    plan(trial, settings);

    ChildJob job = {.body = conduct,
                    .progress = progress,
                    .context = trial,
                    .stall_seconds =
                        variant->repaired ? REPAIRED_STALL_SECONDS : BROKEN_STALL_SECONDS,
                    .deadline_seconds = trial->seconds + GRACE_SECONDS};
    g_auto(ChildResult) child = {.end = CHILD_FINISHED};
    json_t *record = NULL;
    if (trial->skipped || child_run(&job, &child, error))
        record = trial_record(trial, &child);
    shared_free(trial, sizeof *trial);
    return record;
}
