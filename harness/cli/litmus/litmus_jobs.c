#include "cli/litmus/litmus_jobs.h"

#include "compile/fault.h"
#include "reports/analysis/select.h"
#include "reports/report.h"

#include <math.h>

/* Enough to make the compiler's start-up cost nothing, and few enough to keep memory flat. */
enum { TESTS_A_LIBRARY = 128 };

static const double OVERTIME_SECONDS = 0.25;

typedef struct {
    const TestSource *source;
    Test *test;
    char *key;
    Model model;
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

bool litmus_model(const LitmusRequest *request, const Test *test, const char *architecture,
                  Model *model)
{
    *model = request->model ? *request->model : judge_model(test, architecture);
    if (request->model == NULL || model_applies(*model, test))
        return true;
    GError *error = NULL;
    fail(&error, "%s: %s is no model for %s tests", test->label, model_name(*model),
         DIALECTS[test->dialect].name);
    session_bad_input(request->session, error);
    return false;
}

char *litmus_job_key(const TestSource *source, const Test *test)
{
    return g_strconcat("litmus ", source->path, "|", FENCE_NAMES[test->fence], NULL);
}

bool litmus_emit(const LitmusRequest *request, const TestSource *source, const Judge *judge,
                 const Histogram *seen, json_t *record, GError **error)
{
    g_autoptr(json_t) kept = json_incref(record);
    g_autofree char *key = litmus_job_key(source, judge->test);
    if (request->amend)
        request->amend(request, source, judge, seen, record);
    if (!session_emit(request->session, key, record, error))
        return false;
    request->show(request, kept);
    return true;
}

void litmus_warn_of_trouble(Session *session, const json_t *record)
{
    FOR_EACH (state, json_object_get(record, "forbidden"))
        session_warn(session, "FORBIDDEN STATE: %s, --fence %s, ended in %s which %s rules out",
                     record_subject(record), record_text(record, "fence"), text_of(state),
                     record_text(record, "model"));
    if (!record_is(record, "status", "ok"))
        session_warn(session, "%s %s: %s", record_subject(record), record_text(record, "status"),
                     record_text(record, "reason"));
}

bool args_run_length(const Args *args, double *seconds, uint64_t *iterations, GError **error)
{
    *seconds = INFINITY;
    *iterations = UINT64_MAX;
    if (!args_given(args, "iterations"))
        return args_duration(args, "time", seconds, error) &&
               (*seconds > 0 || fail(error, "--time must be more than 0"));
    if (args_given(args, "time"))
        return fail(error, "give --time or --iterations, not both");
    return args_count(args, "iterations", 1, INT64_MAX, iterations, error);
}

bool write_run_report(Session *session, GError **error)
{
    const char *folder = session_folder(session);
    g_auto(GStrv) warnings = report_write(session_records(session), folder, FIGURE_SVG, error);
    session_progress(session, 1, 1, NULL);
    for (char **warning = warnings; warning && *warning; warning++)
        session_warn(session, "%s", *warning);
    g_autofree char *page = g_build_filename(folder, "report.html", NULL);
    if (warnings != NULL)
        fprintf(session_prints(session) ? stdout : stderr, "Report: %s\n", page);
    return warnings != NULL;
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
        Job job = {source, g_ptr_array_steal_index(variants.tests, 0), NULL, MODEL_SC};
        job.key = litmus_job_key(source, job.test);
        if (session_wants(request->session, job.key) &&
            litmus_model(request, job.test, ARCH_NAME, &job.model))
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
    g_auto(Judge) judge = judge_new(job->test, job->model);
    bool is_budgeted = request->seconds_for != NULL;
    TestRun run = {.test = job->test,
                   .library = library,
                   .index = index,
                   .topology = topology,
                   .seconds =
                       is_budgeted ? request->seconds_for(request, job->source) : request->seconds,
                   .iterations = request->iterations,
                   .overtime = is_budgeted ? 0 : OVERTIME_SECONDS,
                   .seed = session_seed(session) ^ g_str_hash(job->key),
                   .is_goal = judge_is_goal,
                   .context = &judge,
                   .awaited = request->until_seen ? &judge.witnesses : NULL,
                   .times_threads = is_budgeted};
    g_auto(TestOutcome) outcome = {0};
    if (!test_run(&run, &outcome, error))
        return false;
    json_t *record = judge_record(&judge, source_file(job->source), &outcome, topology);
    return litmus_emit(request, job->source, &judge, outcome.histogram, record, error);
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
    if (is_machine_fault(cause)) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return false;
    }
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
