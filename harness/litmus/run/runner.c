#include "litmus/run/runner.h"

#include "litmus/load/state.h"
#include "machine/memory.h"

#include <sched.h>
#include <string.h>

static const double GRACE_SECONDS = 60;

typedef struct {
    const TestRun *run;
    RunPlan plan;
    GMutex mutex;
    RowSet witnessed;
    _Atomic bool has_enough;
} Job;

static bool meet_new_state(void *context, const uint64_t *row)
{
    Job *job = context;
    const TestRun *run = job->run;
    int width = run->test->shown_count;
    if (run->awaited && state_passes_filter(run->test, row) &&
        row_set_has(run->awaited, row, width)) {
        g_mutex_lock(&job->mutex);
        row_set_add(&job->witnessed, row, width);
        job->has_enough = job->witnessed.count == run->awaited->count;
        g_mutex_unlock(&job->mutex);
    }
    return run->is_goal(run->context, row);
}

/* The reply is the RunFacts, and then a Bin and a row for each state. */
static void run_in_child(void *context, GString *reply)
{
    const Job *job = context;
    Histogram *total = histogram_new(job->plan.test->column_count, NULL, NULL);
    RunFacts facts = run_instances(&job->plan, total);
    g_string_append_len(reply, (const char *)&facts, sizeof facts);
    for (uint32_t i = 0; i < total->count; i++) {
        g_string_append_len(reply, (const char *)&total->bins[i], sizeof(Bin));
        g_string_append_len(reply, (const char *)histogram_row(total, i), 8 * (gssize)total->width);
    }
    histogram_free(total);
}

static uint64_t batches_run(void *context)
{
    return run_progress(&((const Job *)context)->plan);
}

static void read_reply(const Test *test, const GString *reply, TestOutcome *outcome)
{
    size_t row_size = 8 * (size_t)test->column_count;
    size_t states = (reply->len - sizeof(RunFacts)) / (sizeof(Bin) + row_size);
    memcpy(&outcome->facts, reply->str, sizeof(RunFacts));
    outcome->histogram = histogram_new(test->shown_count, NULL, NULL);
    outcome->ended_early = states >= SEEN_STATE_LIMIT;
    for (size_t i = 0; i < states; i++) {
        const char *saved = reply->str + sizeof(RunFacts) + i * (sizeof(Bin) + row_size);
        Bin bin;
        uint64_t row[COLUMN_LIMIT];
        memcpy(&bin, saved, sizeof bin);
        memcpy(row, saved + sizeof bin, row_size);
        if (state_passes_filter(test, row))
            histogram_add(outcome->histogram, row, bin);
        else
            outcome->filtered += bin.count;
    }
}

static bool run_job(Job *job, TestOutcome *outcome, GError **error)
{
    RunPlan *plan = &job->plan;
    int instances = run_instance_count(plan);
    size_t shared = (size_t)instances * sizeof(TeamProgress);
    plan->progress = shared_alloc(shared);
    ChildJob child = {.body = run_in_child,
                      .progress = batches_run,
                      .context = job,
                      .stall_seconds = run_patience_seconds(plan),
                      .deadline_seconds = plan->seconds + GRACE_SECONDS};
    g_auto(ChildResult) result = {0};
    bool started = child_run(&child, &result, error);
    shared_free(plan->progress, shared);
    *outcome =
        (TestOutcome){result.end, .instances = instances,
                      .cpu_count = MIN(instances * plan->test->thread_count, plan->cpu_count)};
    if (!started)
        return false;
    if (result.end == CHILD_FINISHED)
        read_reply(job->run->test, result.reply, outcome);
    else if (result.end == CHILD_CRASHED)
        outcome->reason = g_strdup(result.cause);
    else
        outcome->reason =
            g_strdup_printf("no batch of iterations ended for %g s%s", child.stall_seconds,
                            plan->test->loops ? "; a loop may never end" : "");
    return true;
}

/* A topology that hwloc was told to make up has CPUs that no thread can be put on. */
static int usable_cpus(const Topology *topology)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return topology->count;
    return MIN(topology->count, CPU_COUNT(&allowed));
}

bool test_run(const TestRun *run, TestOutcome *outcome, GError **error)
{
    const Topology *topology = run->topology;
    g_autofree TestLayout *layout = test_layout(run->test);
    for (int i = 0; i < run->test->thread_count; i++)
        layout->threads[i].code = test_library_code(run->library, run->index, i);
    g_autofree RunCpu *cpus = g_new(RunCpu, (size_t)topology->count);
    /* Placing memory takes longer than a short run, and on one node it changes nothing. */
    bool spans_nodes = false;
    for (int i = 0; i < topology->count; i++)
        spans_nodes |= topology->cpus[i].node != topology->cpus[0].node;
    for (int i = 0; i < topology->count; i++)
        cpus[i] = (RunCpu){topology->cpus[i].id, spans_nodes ? topology->cpus[i].node : -1};
    int usable = usable_cpus(topology);
    Job job = {.run = run};
    job.plan =
        (RunPlan){.test = &layout->shape,
                  .cpus = cpus,
                  .cpu_count = usable,
                  .core_count = topology->in_typed_order ? usable : MIN(topology->cores, usable),
                  .seconds = run->seconds,
                  .iterations = run->iterations,
                  .overtime = run->overtime,
                  .seed = run->seed,
                  .is_goal = meet_new_state,
                  .context = &job,
                  .has_enough = &job.has_enough,
                  .times_threads = run->times_threads};
    return run_job(&job, outcome, error);
}

void test_outcome_clear(TestOutcome *outcome)
{
    g_clear_pointer(&outcome->histogram, histogram_free);
    g_clear_pointer(&outcome->reason, g_free);
}
