#include "litmus/run/portable/instances.h"

#include "base/random.h"
#include "litmus/run/portable/lanes.h"

#include <math.h>

/* With too few CPUs, threads take turns on a worker, which is quick. A thread that loops may be
 * waiting for another, though, and then each needs a worker that the kernel can preempt. */
static TeamPlan plan_team(const RunPlan *run, int number, uint64_t seed)
{
    int threads = run->test->thread_count;
    const RunCpu *cpus = run->cpus + (size_t)number * (size_t)threads;
    TeamPlan plan = {.test = run->test,
                     .is_goal = run->is_goal,
                     .context = run->context,
                     .has_enough = run->has_enough,
                     .workers = run->test->loops ? threads : MIN(threads, run->cpu_count),
                     .node = cpus->node,
                     .seconds = run->seconds,
                     .overtime = run->overtime,
                     .seed = seed,
                     .progress = &run->progress[number]};
    uint64_t teams = (uint64_t)run_instance_count(run);
    plan.iterations = run->iterations / teams + ((uint64_t)number < run->iterations % teams);
    plan.workers_share_cpus = plan.workers > run->cpu_count;
    for (int i = 0; i < threads; i++)
        plan.cpus[i] = cpus[i % run->cpu_count].id;
    return plan;
}

static void time_threads(const RunPlan *plan, RunFacts *facts)
{
    Lanes lanes = lanes_open(plan->test, -1);
    for (int i = 0; i < plan->test->thread_count; i++)
        facts->nanoseconds_alone[i] = lanes_time_alone(&lanes, i);
}

RunFacts run_instances(const RunPlan *plan, Histogram *total)
{
    RunFacts facts = {.pinned = true, .timed_threads = plan->times_threads && !plan->test->loops};
    if (facts.timed_threads)
        time_threads(plan, &facts);
    int count = run_instance_count(plan);
    Team *teams[count];
    uint64_t random = plan->seed;
    for (int i = 0; i < count; i++) {
        TeamPlan team = plan_team(plan, i, random_next(&random));
        teams[i] = team_start(&team);
    }
    double started = INFINITY;
    double ended = 0;
    for (int i = 0; i < count; i++) {
        TeamTimes times = team_finish(teams[i], total);
        started = MIN(started, times.started);
        ended = MAX(ended, times.ended);
        facts.disturbed_seconds += times.disturbed_seconds / count;
        facts.pinned &= times.pinned;
    }
    facts.seconds = ended - started;
    return facts;
}

uint64_t run_progress(const RunPlan *plan)
{
    uint64_t batches = 0;
    for (int i = 0; i < run_instance_count(plan); i++)
        batches += atomic_load_explicit(&plan->progress[i].batches, memory_order_relaxed);
    return batches;
}

/* Only a loop can hang, so a test without one is given time to ride out an overloaded machine. */
double run_patience_seconds(const RunPlan *plan)
{
    return plan->test->loops ? 0.8 : 30;
}
