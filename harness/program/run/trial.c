#include "program/run/trial.h"

#include "base/child.h"
#include "base/clock.h"
#include "base/random.h"
#include "machine/noise.h"
#include "machine/ticks.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { OVERTIME_FACTOR = 3, OVERTIME_SPELLS = 8, MEETINGS_PER_TRY = 20 };

static const double GRACE_SECONDS = 1;
static const double FIRST_RUN_GRACE_SECONDS = 5;

typedef struct {
    const char *executable;
    int descriptor;
    Tally *tally;
} Launch;

static void plan_orders(StressPlan *plan, Fence fence)
{
    static const EventKind EVENTS[ATOMIC_KINDS] = {[ATOMIC_LOAD] = EVENT_LOAD,
                                                   [ATOMIC_STORE] = EVENT_STORE,
                                                   [ATOMIC_UPDATE] = EVENT_UPDATE,
                                                   [ATOMIC_FENCE] = EVENT_FENCE};
    for (int kind = 0; kind < ATOMIC_KINDS; kind++)
        for (int written = 0; written < COMPILER_ORDERS; written++)
            for (int changed = 0; changed < COMPILER_ORDERS; changed++)
                if (order_from_compiler(changed) ==
                    fence_changed_order(fence, EVENTS[kind], order_from_compiler(written)))
                    plan->orders[kind][written] = (uint8_t)changed;
    plan->uses_full_fence_instruction = fence == FENCE_MFENCE;
}

static StressPlan plan_of(const StressSettings *settings)
{
    StressPlan plan = {.cpu_count = MIN(settings->topology->count, STRESS_CORE_LIMIT),
                       .seed = settings->seed,
                       .is_undisturbed = settings->is_undisturbed,
                       .ticks_per_ns = clock_ticks_per_second() / 1e9};
    for (int i = 0; i < plan.cpu_count; i++)
        plan.cpus[i] = settings->topology->cpus[i].id;
    plan_orders(&plan, settings->fence);
    plan.start = clock_seconds();
    plan.stop = plan.start + settings->seconds;
    return plan;
}

static void become_program(void *context, GString *reply)
{
    const Launch *launch = context;
    g_autofree char *descriptor = g_strdup_printf("%d", dup(launch->descriptor));
    g_setenv(TALLY_VARIABLE, descriptor, TRUE);
    execl(launch->executable, "program", NULL);
    g_string_append(reply, g_strerror(errno));
}

static bool run_process(Launch *launch, GError **error)
{
    StressPlan *plan = &launch->tally->plan;
    uint64_t runs_before = launch->tally->runs;
    plan->seed = random_next(&plan->seed);
    plan->give_up = plan->stop + GRACE_SECONDS;
    plan->give_up_first = plan->stop + FIRST_RUN_GRACE_SECONDS;
    ChildJob job = {become_program, NULL, launch, 0,
                    plan->give_up_first - clock_seconds() + 5 * GRACE_SECONDS};
    g_auto(ChildResult) result = {0};
    if (!child_run(&job, &result, error))
        return false;
    if (result.end == CHILD_FINISHED)
        return fail(error, "cannot run %s: %s", launch->executable, result.reply->str);
    if (launch->tally->runs == runs_before && clock_seconds() < plan->give_up)
        return fail(error, "its process ended before a run did: %s", result.cause);
    return true;
}

uint64_t tally_failures(const Tally *tally)
{
    return tally->faults[FAULT_ASSERTION].count + tally->faults[FAULT_MEMORY].count +
           tally->faults[FAULT_DEADLOCK].count;
}

FaultKind tally_unfinished(const Tally *tally)
{
    if (tally->faults[FAULT_SPINNING].count > 0)
        return FAULT_SPINNING;
    return tally->faults[FAULT_OVERDUE].count > 0 ? FAULT_OVERDUE : FAULT_KINDS;
}

uint64_t tally_tries(const Tally *tally)
{
    return MAX(tally->concurrent_runs, tally->meetings / MEETINGS_PER_TRY);
}

static bool wants_overtime(const Tally *tally)
{
    return tally_failures(tally) == 0 && tally_tries(tally) < WANTED_TRIES &&
           tally->plan.cpu_count > 1 && tally->threads > 1 && !tally->plan.is_undisturbed;
}

static bool run_processes(Launch *launch, double seconds, GError **error)
{
    Tally *tally = launch->tally;
    double latest_stop = tally->plan.start + OVERTIME_FACTOR * seconds;
    while (run_process(launch, error)) {
        double now = clock_seconds();
        /* Only a run that ends shows that those which spin are stuck. */
        if (tally->faults[FAULT_SPINNING].count == tally->runs && now < tally->plan.stop)
            continue;
        if (tally_unfinished(tally) != FAULT_KINDS || tally->faults[FAULT_REFUSED].count > 0)
            return true;
        if (now < tally->plan.stop)
            continue;
        if (now >= latest_stop || !wants_overtime(tally))
            return true;
        tally->plan.stop = now + seconds * OVERTIME_FACTOR / OVERTIME_SPELLS;
    }
    return false;
}

static double cpu_seconds_of_children(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

static bool measure(Launch *launch, const StressSettings *settings, StressTrial *trial,
                    GError **error)
{
    const StressPlan plan = launch->tally->plan = plan_of(settings);
    double stolen = noise_steal_seconds(plan.cpus, plan.cpu_count);
    double used = cpu_seconds_of_children();
    if (!run_processes(launch, settings->seconds, error))
        return false;
    *trial = (StressTrial){*launch->tally, clock_seconds() - plan.start,
                           cpu_seconds_of_children() - used,
                           noise_steal_seconds(plan.cpus, plan.cpu_count) - stolen};
    trial->tally.plan = plan;
    return true;
}

bool stress_trial_run(const char *executable, const StressSettings *settings, StressTrial *trial,
                      GError **error)
{
    Launch launch = {executable, memfd_create("tally", MFD_CLOEXEC), MAP_FAILED};
    if (launch.descriptor >= 0 && ftruncate(launch.descriptor, sizeof(Tally)) == 0)
        launch.tally =
            mmap(NULL, sizeof(Tally), PROT_READ | PROT_WRITE, MAP_SHARED, launch.descriptor, 0);
    bool ran = launch.tally != MAP_FAILED
                   ? measure(&launch, settings, trial, error)
                   : fail(error, "cannot share memory with the program: %s", g_strerror(errno));
    if (launch.tally != MAP_FAILED)
        munmap(launch.tally, sizeof(Tally));
    if (launch.descriptor >= 0)
        close(launch.descriptor);
    return ran;
}
