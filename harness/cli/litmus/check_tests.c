#include "cli/litmus/check_tests.h"

#include "base/parallel.h"
#include "cli/litmus/test_variants.h"
#include "cli/options/models.h"
#include "litmus/explore/test_record.h"
#include "reports/execution/graph.h"
#include "reports/litmus/check_text.h"
#include "reports/litmus/logs.h"

enum { SOURCES_AT_ONCE = 512 };

typedef struct {
    TestVariants variants;
    json_t *records;
} Checked;

typedef struct {
    const Session *session;
    GArray *fences;
    ModelList models;
    const KernelMacros *macros; /* of the first model that has any */
    bool as_log, explains;
    const TestSource *sources;
    Checked *checked;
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
    return request->as_log && !session_folder(request->session) ? DETAIL_STATES : DETAIL_WEAK;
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
                          Checked *checked)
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

static void check_source(void *context, size_t index)
{
    const Request *request = context;
    const TestSource *source = &request->sources[index];
    Checked *checked = &request->checked[index];
    *checked =
        (Checked){test_variants_load_with(source, request->fences, request->macros), json_array()};
    for (guint i = 0; i < checked->variants.tests->len; i++)
        check_variant(request, source, checked->variants.tests->pdata[i], checked);
    g_ptr_array_set_size(checked->variants.tests, 0);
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

static bool emit_checked(Session *session, Checked *checked, json_t *emitted, GError **error)
{
    test_variants_report(&checked->variants, session);
    size_t index = 0;
    json_t *record = NULL;
    json_array_foreach (checked->records, index, record) {
        g_autofree char *job = g_strdup(record_text(record, "job"));
        refuse_if_undecided(session, record);
        json_array_append(emitted, record);
        if (!session_emit(session, job, json_incref(record), error))
            return false;
    }
    return true;
}

/* Returns the records that were emitted, or NULL. */
static json_t *check_all(Session *session, Request *request, const GArray *sources, GError **error)
{
    g_autoptr(json_t) emitted = json_array();
    Checked checked[SOURCES_AT_ONCE];
    bool going = true;
    request->checked = checked;
    for (guint first = 0; first < sources->len && going; first += SOURCES_AT_ONCE) {
        guint count = MIN(sources->len - first, SOURCES_AT_ONCE);
        request->sources = &g_array_index(sources, TestSource, first);
        parallel_for(count, check_source, request);
        for (guint i = 0; i < count; i++) {
            going = going && emit_checked(session, &checked[i], emitted, error);
            test_variants_clear(&checked[i].variants);
            json_decref(checked[i].records);
        }
        session_progress(session, first + count, sources->len, "deciding tests");
    }
    request->checked = NULL;
    return going ? g_steal_pointer(&emitted) : NULL;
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
    g_autoptr(json_t) records = check_all(session, &request, sources, error);
    if (records != NULL && session_prints(session))
        (request.as_log ? print_herd7_log : print_test_checks)(records, stdout);
    return records != NULL;
}

/* The execution that answers the test's question: the forbidden one, if there is one. */
static void save_diagram(Session *session, const json_t *record)
{
    const json_t *refutation = json_object_get(record, "refutation");
    const json_t *shown =
        json_is_object(refutation) ? refutation : json_object_get(record, "witness");
    const char *folder = session_folder(session) != NULL ? session_folder(session) : ".";
    g_autofree char *name =
        g_strjoin("-", record_text(record, "name"), record_text(record, "model"),
                  record_text(record, "fence"), "execution", NULL);
    g_autofree char *title = g_strdup_printf(
        "%s under %s: %s%s", record_text(record, "name"), record_text(record, "model"),
        shown == refutation ? "forbidden by " : "allowed", record_text(refutation, "axiom"));
    g_autoptr(Figure) figure = execution_graph_figure(json_object_get(shown, "graph"), name, title);
    g_autoptr(GError) cause = NULL;
    if (figure == NULL)
        session_warn(session, "%s: there is no execution to draw", record_subject(record));
    else if (!figure_save(figure, folder, FIGURE_SVG, &cause))
        session_warn(session, "%s", cause->message);
    else if (session_prints(session))
        printf("\nThe graph is in %s/%s.svg\n", folder, figure_name(figure));
    if (figure != NULL && figure_notice(figure) != NULL)
        session_warn(session, "%s", figure_notice(figure));
}

bool explain_test(Session *session, const Args *args, const char *operand, GError **error)
{
    g_auto(Request) request = {session, .explains = true};
    if (!read_request(&request, args, error))
        return false;
    g_autoptr(GPtrArray) operands = g_ptr_array_new();
    g_ptr_array_add(operands, (void *)operand);
    g_autoptr(GArray) sources = test_sources_find(operands, false);
    g_autoptr(json_t) records = check_all(session, &request, sources, error);
    if (records != NULL && session_prints(session))
        print_test_explanations(records, stdout);
    bool draws = args_given(args, "diagram") || session_folder(session) != NULL;
    for (size_t i = 0; draws && i < json_array_size(records); i++)
        save_diagram(session, json_array_get(records, i));
    return records != NULL;
}
