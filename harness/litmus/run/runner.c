#include "litmus/run/runner.h"

#include "base/random.h"
#include "litmus/run/team.h"
#include "machine/memory.h"

#include <math.h>
#include <string.h>

/* Only a loop can hang, so a test without one is given time to ride out an overloaded machine. */
static const double STALL_SECONDS = 0.8;
static const double PATIENT_SECONDS = 30;

typedef struct {
    const TestRun *run;
    int teams;
    TeamProgress *progress;
} Job;

static bool has_loops(const Test *test)
{
    for (int i = 0; i < test->thread_count; i++)
        if (test->threads[i].loops)
            return true;
    return false;
}

/* With too few CPUs, threads take turns on a worker, which is quick. A thread that loops may be
 * waiting for another, though, and then each needs a worker that the kernel can preempt. */
static TeamPlan plan_team(const Job *job, int number, uint64_t seed)
{
    const TestRun *run = job->run;
    const Topology *topology = run->topology;
    int threads = run->test->thread_count;
    TeamPlan plan = {run->test,
                     .is_goal = run->is_goal,
                     .context = run->context,
                     .workers = has_loops(run->test) ? threads : MIN(threads, topology->count),
                     .node = topology->cpus[number * threads].node,
                     .seconds = run->seconds,
                     .seed = seed,
                     .progress = &job->progress[number]};
    uint64_t teams = (uint64_t)job->teams;
    plan.iterations = run->iterations / teams + ((uint64_t)number < run->iterations % teams);
    plan.workers_share_cpus = plan.workers > topology->count;
    for (int i = 0; i < threads; i++) {
        plan.code[i] = test_library_code(run->library, run->index, i);
        plan.cpus[i] = topology_cpu_for(topology, number * threads + i);
    }
    return plan;
}

/* The reply is the counts, and then the TeamTimes of all teams together. */
static void run_teams(void *context, GString *reply)
{
    const Job *job = context;
    g_autofree Team **teams = g_new(Team *, (size_t)job->teams);
    uint64_t random = job->run->seed;
    for (int i = 0; i < job->teams; i++) {
        TeamPlan plan = plan_team(job, i, random_next(&random));
        teams[i] = team_start(&plan);
    }
    TeamTimes all = {INFINITY, 0, true};
    for (int i = 0; i < job->teams; i++) {
        TeamTimes times = team_finish(teams[i], reply);
        all = (TeamTimes){MIN(all.started, times.started), MAX(all.ended, times.ended),
                          all.pinned && times.pinned};
    }
    g_string_append_len(reply, (const char *)&all, sizeof all);
}

static uint64_t batches_run(void *context)
{
    const Job *job = context;
    uint64_t batches = 0;
    for (int i = 0; i < job->teams; i++)
        batches += atomic_load_explicit(&job->progress[i].batches, memory_order_relaxed);
    return batches;
}

static void read_reply(const Test *test, const GString *reply, TestOutcome *outcome)
{
    TeamTimes times;
    size_t size = reply->len - sizeof times;
    memcpy(&times, reply->str + size, sizeof times);
    outcome->histogram = histogram_new(test, NULL, NULL);
    histogram_add_saved(outcome->histogram, reply->str, size);
    outcome->seconds = times.ended - times.started;
    outcome->pinned = times.pinned;
}

bool test_run(const TestRun *run, TestOutcome *outcome, GError **error)
{
    const Topology *topology = run->topology;
    int threads = run->test->thread_count;
    int usable = topology->in_typed_order ? topology->count : topology->cores;
    Job job = {run, MAX(usable / threads, 1), NULL};
    size_t shared = (size_t)job.teams * sizeof(TeamProgress);
    job.progress = shared_alloc(shared);
    ChildJob child = {run_teams, batches_run, &job,
                      has_loops(run->test) ? STALL_SECONDS : PATIENT_SECONDS,
                      run->seconds + 2 * PATIENT_SECONDS};
    g_auto(ChildResult) result = {0};
    bool started = child_run(&child, &result, error);
    shared_free(job.progress, shared);
    *outcome = (TestOutcome){result.end, .instances = job.teams,
                             .cpu_count = MIN(job.teams * threads, topology->count)};
    if (!started)
        return false;
    if (result.end == CHILD_FINISHED)
        read_reply(run->test, result.reply, outcome);
    else if (result.end == CHILD_CRASHED)
        outcome->reason = g_strdup(result.cause);
    else
        outcome->reason =
            g_strdup_printf("no batch of iterations ended for %g s%s", child.stall_seconds,
                            has_loops(run->test) ? "; a loop may never end" : "");
    return true;
}

void test_outcome_clear(TestOutcome *outcome)
{
    g_clear_pointer(&outcome->histogram, histogram_free);
    g_clear_pointer(&outcome->reason, g_free);
}
