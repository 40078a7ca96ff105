#include "base/clock.h"
#include "cli/commands.h"
#include "cli/litmus/litmus_jobs.h"
#include "cli/litmus/survey_sources.h"
#include "cli/options/models.h"
#include "litmus/explore/test_record.h"
#include "litmus/load/parse.h"
#include "reports/litmus/survey.h"

/* Under this budget, and in a study, only the tests that the figure shows are run. */
static const double WIDE_FROM_SECONDS = 5;
static const double REPORT_SECONDS = 0.3;
static const double SHORTEST_RUN = 0.002;
/* The most times its even part that a test is given, when shards or --resume leave few. */
static const double LONGEST_SHARE = 3;

typedef struct {
    GArray *tests;
    ModelList models;
    double budget, deadline;
    bool is_step; /* of a study */
} Survey;

static const SurveyTest *test_of(const LitmusRequest *request, const TestSource *source)
{
    const Survey *survey = request->context;
    return &g_array_index(survey->tests, SurveyTest,
                          source - (const TestSource *)(void *)request->sources->data);
}

/* The unfenced test of a reordering decides what the figure says, so it has the most time. */
static double weight_of(const SurveyTest *test)
{
    if (test->reordering == NULL)
        return 1;
    return test->remedy ? 3 : 8;
}

static double seconds_for(const LitmusRequest *request, const TestSource *source)
{
    const Survey *survey = request->context;
    const SurveyTest *test = test_of(request, source);
    double all = 0;
    double left = 0;
    for (guint i = 0; i < request->sources->len; i++) {
        const SurveyTest *other = &g_array_index(survey->tests, SurveyTest, i);
        all += weight_of(other);
        left += other >= test ? weight_of(other) : 0;
    }
    double each =
        MIN((survey->deadline - clock_seconds()) / left, LONGEST_SHARE * survey->budget / all);
    return MAX(each * weight_of(test), SHORTEST_RUN);
}

static void label_record(json_t *record, const SurveyTest *test)
{
    record_set_text(record, "kind", "survey-test");
    json_object_del(record, "file");
    record_set_text(record, "reordering", test->reordering);
    record_set_text(record, "remedy", test->remedy);
}

static json_t *fit_of(const Test *test, Model model, const Histogram *seen)
{
    g_auto(Verdict) verdict = test_decide(test, model);
    bool fits = true;
    for (uint32_t i = 0; i < seen->count; i++)
        fits &= verdict_allows(&verdict, test, histogram_row(seen, i));
    if (verdict.undecided)
        return json_pack("{s:n, s:n, s:s}", "fits", "states", "undecided", verdict.undecided);
    return json_pack("{s:b, s:i}", "fits", fits, "states", (int)verdict.states.count);
}

static void amend(const LitmusRequest *request, const TestSource *source, const Judge *judge,
                  const Histogram *seen, json_t *record)
{
    const ModelList *list = &((const Survey *)request->context)->models;
    json_t *models = json_object();
    for (int i = 0; i < list->count && seen != NULL; i++)
        if (model_applies(list->models[i], judge->test))
            json_object_set_new(models, model_name(list->models[i]),
                                fit_of(judge->test, list->models[i], seen));
    label_record(record, test_of(request, source));
    json_object_set_new(record, "models", models);
}

static void show(const LitmusRequest *request, const json_t *record)
{
    litmus_warn_of_trouble(request->session, record);
}

/* The user's come after the built-in ones, which win a tie. */
static bool read_models(const Args *args, ModelList *list, GError **error)
{
    ModelList named = {0};
    if (!args_models(args, "model", &named, error))
        return false;
    for (Model model = 0; model < MODEL_COUNT; model++)
        list->models[list->count++] = model;
    for (int i = 0; i < named.count; i++)
        if (model_row(named.models[i])->file != NULL)
            list->models[list->count++] = named.models[i];
    return true;
}

static bool emit_skipped(Session *session, const SurveyTest *skipped, GError **error)
{
    g_autofree char *key = g_strconcat("survey ", skipped->name, NULL);
    if (skipped->reordering == NULL || skipped->remedy != NULL || !session_wants(session, key))
        return true;
    g_autoptr(Test) test = test_parse(skipped->name, skipped->text, FENCE_AS_WRITTEN, error);
    if (test == NULL)
        return false;
    g_auto(Judge) judge = judge_new(test, judge_model(test, ARCH_NAME));
    json_t *record = test_record_new("litmus", test, NULL, judge.model, &judge.allowed);
    g_autofree char *reason = g_strdup_printf("needs %d cores", skipped->threads);
    label_record(record, skipped);
    record_set_text(record, "status", "skipped");
    record_set_text(record, "reason", reason);
    record_set_text(record, "expected", verdict_observation(&judge.allowed, test));
    return session_emit(session, key, record, error);
}

static bool run_here(LitmusRequest *request, const Target *target, GError **error)
{
    Survey *survey = request->context;
    Session *session = request->session;
    if (!session_begin(session, error))
        return false;
    const Topology *topology = session_topology(session);
    int cores = MAX(topology->in_typed_order ? topology->count : topology->cores, 2);
    survey->tests =
        survey_tests(target, cores, !survey->is_step && survey->budget >= WIDE_FROM_SECONDS);
    g_autoptr(GArray) sources = request->sources = survey_sources(survey->tests);
    guint runnable = 0;
    while (runnable < sources->len &&
           g_array_index(survey->tests, SurveyTest, runnable).threads <= cores)
        runnable++;
    g_array_set_size(sources, runnable);
    if (!litmus_jobs_run(request, error))
        return false;
    for (guint i = runnable; i < survey->tests->len; i++)
        if (!emit_skipped(session, &g_array_index(survey->tests, SurveyTest, i), error))
            return false;
    return true;
}

static bool judge_log(LitmusRequest *request, const Args *args, GError **error)
{
    Survey *survey = request->context;
    g_autoptr(Log) log = log_read(args_text(args, "log"), error);
    if (log == NULL)
        return false;
    const char *logged = NULL;
    for (guint i = 0; i < log->entries->len && logged == NULL; i++)
        logged = g_array_index(log->entries, LogEntry, i).architecture;
    if (logged == NULL && !args_given(args, "arch"))
        return fail(error, "%s does not say which CPU it is from; give --arch", log->label);
    const Target *target = args_target(args, logged, error);
    if (target == NULL)
        return false;
    survey->tests = survey_tests(target, SURVEY_THREAD_LIMIT, true);
    g_autoptr(GArray) sources = survey_sources(survey->tests);
    request->sources = sources;
    return litmus_log_judge(request, log, error);
}

static bool conclude(Session *session, bool is_step, GError **error)
{
    static const char KEY[] = "survey finding";
    g_autoptr(json_t) finding = survey_finding(session_records(session));
    if (finding == NULL)
        return true;
    if (session_wants(session, KEY) && !session_emit(session, KEY, json_incref(finding), error))
        return false;
    if (session_prints(session))
        print_survey(finding);
    return is_step || write_run_report(session, error);
}

static bool run_survey(Session *session, const Args *args, GError **error)
{
    Survey survey = {.deadline = clock_seconds(), .is_step = session_folder(session) != NULL};
    if (args->operands->len > 0)
        return fail(error, "survey makes its own tests; `litmus %s` runs yours",
                    (char *)args->operands->pdata[0]);
    if (!args_duration(args, "budget", &survey.budget, error) ||
        !read_models(args, &survey.models, error))
        return false;
    if (survey.budget <= 0)
        return fail(error, "--budget must be more than 0");
    survey.deadline += survey.budget - (survey.is_step ? 0 : REPORT_SECONDS);
    g_autoptr(GArray) as_written = g_array_new(FALSE, FALSE, sizeof(int));
    LitmusRequest request = {session,
                             .fences = as_written,
                             .iterations = UINT64_MAX,
                             .seconds_for = seconds_for,
                             .amend = amend,
                             .context = &survey,
                             .show = show};
    const Target *target = args_target(args, ARCH_NAME, error);
    if (target == NULL)
        return false;
    bool has_log = args_given(args, "log");
    if (!has_log && target->machine && strcmp(target->machine, ARCH_NAME) != 0)
        return fail(error,
                    "this is no %s machine; `export --survey --arch %s` makes a program for one",
                    target->name, target->name);
    bool ran = has_log ? judge_log(&request, args, error) : run_here(&request, target, error);
    g_clear_pointer(&survey.tests, g_array_unref);
    return ran && conclude(session, survey.is_step, error);
}

static const Flag FLAGS[] = {
    {"budget", "DURATION", "About how long to take", "30s", NULL},
    {"model", "LIST", "Your own .cat files, to try beside the built-in models", NULL, MODEL_NAMES},
    {"log", "FILE", "Take the counts from the log of `export --survey`, and run nothing", NULL,
     NULL},
    ARCH_FLAG("The language of the tests, if not the CPU's own"),
    {0},
};

const Command COMMAND_SURVEY = {
    .name = "survey",
    .summary = "Map which reorderings this CPU shows, beside those that its model allows",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){"fenceline survey", "fenceline survey --budget 5s --model mine.cat",
                              "fenceline survey --log board.log", NULL},
    .run = run_survey,
};
