#include "cli/litmus/litmus_jobs.h"

#include "litmus/run/judge.h"

/* Enough to make the compiler's start-up cost nothing, and few enough to keep memory flat. */
enum { TESTS_A_LIBRARY = 128 };

typedef struct {
    const TestSource *source;
    Test *test;
    char *key;
} Job;

static void job_clear(void *element)
{
    Job *job = element;
    test_free(job->test);
    g_free(job->key);
}

TestVariants litmus_load(const LitmusRequest *request, const TestSource *source)
{
    g_autoptr(GArray) both = g_array_new(FALSE, FALSE, sizeof(int));
    g_array_append_vals(both, (int[]){FENCE_NONE, FENCE_FULL}, 2);
    bool compares = source->builtin && request->fences->len == 0;
    TestVariants variants = test_variants_load(source, compares ? both : request->fences);
    test_variants_report(&variants, request->session);
    return variants;
}

static void add_jobs(const LitmusRequest *request, const TestSource *source, GArray *jobs)
{
    g_auto(TestVariants) variants = litmus_load(request, source);
    GError *error = NULL;
    if (variants.tests->len > 0 && !test_can_run(variants.tests->pdata[0], &error)) {
        session_bad_input(request->session, error);
        return;
    }
    while (variants.tests->len > 0) {
        Job job = {source, g_ptr_array_steal_index(variants.tests, 0), NULL};
        job.key = g_strconcat("litmus ", source->path, "|", FENCE_NAMES[job.test->fence], NULL);
        if (session_wants(request->session, job.key))
            g_array_append_val(jobs, job);
        else
            job_clear(&job);
    }
}

static bool run_job(const LitmusRequest *request, const Job *job, const TestLibrary *library,
                    int index, GError **error)
{
    Session *session = request->session;
    const Topology *topology = session_topology(session);
    size_t done = (size_t)(job->source - (const TestSource *)(void *)request->sources->data);
    session_progress(session, done, request->sources->len, job->test->name);
    g_auto(Judge) judge = judge_new(job->test, judge_host_model());
    TestRun run = {job->test,
                   library,
                   index,
                   topology,
                   request->seconds,
                   request->iterations,
                   session_seed(session) ^ g_str_hash(job->key),
                   judge_is_goal,
                   &judge};
    g_auto(TestOutcome) outcome = {0};
    if (!test_run(&run, &outcome, error))
        return false;
    g_autoptr(json_t) record = judge_record(&judge, source_file(job->source), &outcome, topology);
    if (!session_emit(session, job->key, json_incref(record), error))
        return false;
    request->show(request, record);
    return true;
}

/* If the compiler refuses a group, halving it finds the test that is to blame. */
static bool run_jobs(const LitmusRequest *request, const Job *jobs, int count, GError **error)
{
    g_autofree const Test **tests = g_new(const Test *, (size_t)count);
    for (int i = 0; i < count; i++)
        tests[i] = jobs[i].test;
    g_autoptr(GError) cause = NULL;
    g_autoptr(TestLibrary) library = test_library_build(tests, count, &cause);
    for (int i = 0; i < count && library != NULL; i++)
        if (!run_job(request, &jobs[i], library, i, error))
            return false;
    if (library != NULL)
        return true;
    if (!test_libraries_work(error))
        return false;
    if (count > 1)
        return run_jobs(request, jobs, count / 2, error) &&
               run_jobs(request, jobs + count / 2, count - count / 2, error);
    g_prefix_error(&cause, "%s cannot be built: ", jobs->test->label);
    session_bad_input(request->session, g_steal_pointer(&cause));
    return true;
}

bool litmus_jobs_run(const LitmusRequest *request, GError **error)
{
    const GArray *sources = request->sources;
    g_autoptr(GArray) jobs = g_array_new(FALSE, FALSE, sizeof(Job));
    g_array_set_clear_func(jobs, job_clear);
    for (guint i = 0; i < sources->len; i++) {
        add_jobs(request, &g_array_index(sources, TestSource, i), jobs);
        if (jobs->len == 0 || (jobs->len < TESTS_A_LIBRARY && i + 1 < sources->len))
            continue;
        if (!run_jobs(request, &g_array_index(jobs, Job, 0), (int)jobs->len, error))
            return false;
        g_array_set_size(jobs, 0);
    }
    session_progress(request->session, 1, 1, NULL);
    return true;
}
