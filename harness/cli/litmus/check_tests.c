#include "cli/litmus/check_tests.h"

#include "base/parallel.h"
#include "cli/litmus/test_variants.h"
#include "cli/options/models.h"
#include "litmus/explore/test_record.h"
#include "reports/analysis/select.h"
#include "reports/execution/test_figures.h"
#include "reports/litmus/check_text.h"
#include "reports/litmus/common.h"
#include "reports/litmus/logs.h"

/* How far ahead of a slow test the other threads may get. */
enum { SOURCES_AT_ONCE = 256 };

typedef struct {
    TestVariants variants;
    json_t *records; /* NULL until it is checked */
} CheckedTest;

typedef struct {
    Session *session;
    GArray *fences;
    ModelList models;
    const KernelMacros *macros; /* of the first model that has any */
    bool as_log, explains;
} Request;

static void request_clear(Request *request)
{
    g_clear_pointer(&request->fences, g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

static bool read_request(Request *request, const Args *args, GError **error)
{
    request->fences = listed_names(args, "fence", FENCE_NAMES, error);
    if (request->fences == NULL || !args_models(args, "model", &request->models, error))
        return false;
    for (int i = 0; i < request->models.count; i++) {
        const ModelRules *rules = model_rules(request->models.models[i], error);
        if (rules == NULL)
            return false;
        if (cat_axiom_count(rules->cat) == 0)
            session_warn(request->session, "%s has no axiom, so it forbids nothing",
                         model_row(request->models.models[i])->file);
        request->macros = request->macros ? request->macros : rules->macros;
    }
    return true;
}

/* A log has one entry a test, and an explanation starts from the processor on most desks. */
static bool is_default_model(const Request *request, const Test *test, Model model)
{
    Model own = model_of_dialect(test->dialect);
    if (request->as_log)
        return model == own;
    if (!model_runs_code(own))
        return model == own || (model == MODEL_SC && !request->explains);
    return request->explains ? model == MODEL_TSO
                             : model_runs_code(model) && model_applies(model, test);
}

static ModelList chosen_models(const Request *request, const Test *test, TestVariants *variants)
{
    ModelList chosen = {.count = 0};
    g_autofree char *misfit = NULL;
    for (Model model = 0; model < MODEL_COUNT && request->models.count == 0; model++)
        if (is_default_model(request, test, model))
            chosen.models[chosen.count++] = model;
    for (int i = 0; i < request->models.count; i++) {
        Model model = request->models.models[i];
        if (model_applies(model, test))
            chosen.models[chosen.count++] = model;
        else if (misfit == NULL)
            misfit = model_describe_subjects(model);
    }
    if (chosen.count == 0 && variants->error == NULL)
        fail(&variants->error, "%s: %s", test->label, misfit);
    else if (chosen.count > 0 && misfit != NULL && variants->warning == NULL)
        fail(&variants->warning, "%s", misfit);
    return chosen;
}

static CheckDetail detail_for(const Request *request, const TestSource *source)
{
    if (request->explains)
        return DETAIL_REFUTATION;
    if (source->builtin)
        return DETAIL_WITNESS;
    bool is_only_logged =
        request->as_log && session_prints(request->session) && !session_folder(request->session);
    return is_only_logged ? DETAIL_STATES : DETAIL_WEAK;
}

/* So that a stored run keeps the user's model beside the test. */
static void add_model_files(json_t *record, Model model)
{
    json_t *paths = json_array();
    for (const char *const *path = cat_files(model_rules(model, NULL)->cat); *path; path++)
        json_array_append_new(paths, json_text(*path));
    json_object_set_new(record, "sources", paths);
}

static void check_variant(const Request *request, const TestSource *source, const Test *test,
                          CheckedTest *checked)
{
    ModelList chosen = chosen_models(request, test, &checked->variants);
    g_auto(TestVerdicts) verdicts = {.test = test};
    for (const Model *model = chosen.models; model < chosen.models + chosen.count; model++) {
        g_autofree char *job = g_strconcat("check test ", source->path, "|",
                                           FENCE_NAMES[test->fence], "|", model_name(*model), NULL);
        if (!session_wants(request->session, job))
            continue;
        json_t *record =
            test_check_record(&verdicts, source_file(source), *model, detail_for(request, source));
        if (model_row(*model)->file != NULL && session_folder(request->session) != NULL)
            add_model_files(record, *model);
        record_set_text(record, "job", job);
        json_array_append_new(checked->records, record);
    }
}

static CheckedTest check_source(const Request *request, const TestSource *source)
{
    CheckedTest checked = {test_variants_load_with(source, request->fences, request->macros),
                           json_array()};
    for (guint i = 0; i < checked.variants.tests->len; i++)
        check_variant(request, source, checked.variants.tests->pdata[i], &checked);
    g_ptr_array_set_size(checked.variants.tests, 0);
    return checked;
}

static void refuse_if_undecided(Session *session, const json_t *record)
{
    GError *error = NULL;
    if (*record_text(record, "undecided") == '\0')
        return;
    fail(&error, "%s: undecided under %s, because %s; `fenceline litmus` can still run it",
         record_subject(record), record_text(record, "model"), record_text(record, "undecided"));
    session_bad_input(session, error);
}

/* Tests are checked on every core, and emitted in order by whichever thread holds `lock`. */
typedef struct {
    const Request *request;
    const GArray *sources;
    GMutex lock;
    GCond moved;
    CheckedTest waiting[SOURCES_AT_ONCE];
    size_t next, tests_emitted;
    json_t *emitted, *logged_names;
    GError *error;
} Pipeline;

static void emit_record(Pipeline *pipeline, json_t *record)
{
    const Request *request = pipeline->request;
    Session *session = request->session;
    g_autofree char *job = g_strdup(record_text(record, "job"));
    refuse_if_undecided(session, record);
    json_array_append(pipeline->emitted, record);
    if (!session_emit(session, job, json_incref(record), &pipeline->error))
        return;
    if (request->as_log && session_prints(session))
        print_herd7_entry(record, pipeline->logged_names, stdout);
    if (!request->explains && session_folder(session) == NULL &&
        pipeline->tests_emitted >= DETAILED_TEST_LIMIT)
        abridge_test_check(record);
}

static void emit_ready(Pipeline *pipeline)
{
    Session *session = pipeline->request->session;
    for (CheckedTest *checked;
         (checked = &pipeline->waiting[pipeline->next % SOURCES_AT_ONCE])->records != NULL;) {
        if (pipeline->error == NULL)
            test_variants_report(&checked->variants, session);
        FOR_EACH (record, checked->records)
            if (pipeline->error == NULL)
                emit_record(pipeline, record);
        pipeline->tests_emitted += json_array_size(checked->records) > 0;
        test_variants_clear(&checked->variants);
        g_clear_pointer(&checked->records, json_decref);
        session_progress(session, ++pipeline->next, pipeline->sources->len, "deciding tests");
        g_cond_broadcast(&pipeline->moved);
    }
}

static void check_and_emit(void *context, size_t index)
{
    Pipeline *pipeline = context;
    g_mutex_lock(&pipeline->lock);
    while (index >= pipeline->next + SOURCES_AT_ONCE)
        g_cond_wait(&pipeline->moved, &pipeline->lock);
    bool has_failed = pipeline->error != NULL;
    g_mutex_unlock(&pipeline->lock);
    CheckedTest checked =
        has_failed
            ? (CheckedTest){.records = json_array()}
            : check_source(pipeline->request, &g_array_index(pipeline->sources, TestSource, index));
    g_mutex_lock(&pipeline->lock);
    pipeline->waiting[index % SOURCES_AT_ONCE] = checked;
    emit_ready(pipeline);
    g_mutex_unlock(&pipeline->lock);
}

/* Returns the records that were emitted, or NULL. */
static json_t *check_all(const Request *request, const GArray *sources, GError **error)
{
    g_autoptr(json_t) emitted = json_array();
    g_autoptr(json_t) logged_names = json_object();
    Pipeline pipeline = {request, sources, .emitted = emitted, .logged_names = logged_names};
    g_mutex_init(&pipeline.lock);
    g_cond_init(&pipeline.moved);
    parallel_for(sources->len, check_and_emit, &pipeline);
    g_cond_clear(&pipeline.moved);
    g_mutex_clear(&pipeline.lock);
    if (pipeline.error == NULL)
        return g_steal_pointer(&emitted);
    g_propagate_error(error, pipeline.error);
    return NULL;
}

bool check_tests(Session *session, const Args *args, const GPtrArray *operands, GError **error)
{
    const char *format = args_given(args, "format") ? args_text(args, "format") : "";
    g_auto(Request) request = {session, .as_log = g_ascii_strcasecmp(format, "herd7") == 0};
    if (g_ascii_strcasecmp(format, "litmus7") == 0)
        return fail(error, "--format litmus7 is a log of runs; use it with `fenceline litmus`");
    if (!read_request(&request, args, error))
        return false;
    g_autoptr(GArray) sources = test_sources_find(operands, true);
    g_autoptr(json_t) records = check_all(&request, sources, error);
    if (records != NULL && session_prints(session) && !request.as_log)
        print_test_checks(records, stdout);
    return records != NULL;
}

static void save_diagrams(Session *session, const json_t *record)
{
    const char *folder = session_folder(session) != NULL ? session_folder(session) : ".";
    g_autoptr(GPtrArray) figures = test_figures(record);
    if (figures->len == 0)
        session_warn(session, "%s: there is no execution to draw", record_subject(record));
    for (guint i = 0; i < figures->len; i++) {
        Figure *figure = figures->pdata[i];
        g_autoptr(GError) cause = NULL;
        if (!figure_save(figure, folder, FIGURE_SVG, &cause))
            session_warn(session, "%s", cause->message);
        else if (session_prints(session))
            printf("%sThe graph is in %s/%s.svg\n", i == 0 ? "\n" : "", folder,
                   figure_name(figure));
        if (figure_notice(figure) != NULL)
            session_warn(session, "%s", figure_notice(figure));
    }
}

bool explain_test(Session *session, const Args *args, const char *operand, GError **error)
{
    g_auto(Request) request = {session, .explains = true};
    if (!read_request(&request, args, error))
        return false;
    g_autoptr(GPtrArray) operands = g_ptr_array_new();
    g_ptr_array_add(operands, (void *)operand);
    g_autoptr(GArray) sources = test_sources_find(operands, false);
    g_autoptr(json_t) records = check_all(&request, sources, error);
    if (records != NULL && session_prints(session))
        print_test_explanations(records, stdout);
    bool draws = args_given(args, "diagram") || session_folder(session) != NULL;
    for (size_t i = 0; draws && i < json_array_size(records); i++)
        save_diagrams(session, json_array_get(records, i));
    return records != NULL;
}
