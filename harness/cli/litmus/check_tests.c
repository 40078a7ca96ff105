#include "cli/litmus/check_tests.h"

#include "base/parallel.h"
#include "cli/litmus/test_variants.h"
#include "litmus/explore/test_record.h"
#include "reports/litmus/check_text.h"
#include "reports/litmus/logs.h"

enum { SOURCES_AT_ONCE = 512 };

typedef struct {
    TestVariants variants;
    json_t *records;
} Checked;

typedef struct {
    const Session *session;
    GArray *fences, *models;
    bool as_log, explains;
    const TestSource *sources;
    Checked *checked;
} Request;

static void request_clear(Request *request)
{
    g_clear_pointer(&request->fences, g_array_unref);
    g_clear_pointer(&request->models, g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

static bool read_request(Request *request, const Args *args, GError **error)
{
    request->fences = listed_names(args, "fence", FENCE_NAMES, error);
    request->models = request->fences ? listed_names(args, "model", MODEL_NAMES, error) : NULL;
    return request->models != NULL;
}

/* A log has one entry a test, and an explanation starts from the processor on most desks. */
static int default_models(const Request *request, const Test *test, Model *models)
{
    Model own = test->dialect == DIALECT_C ? MODEL_RC11 : MODEL_TSO;
    int count = 0;
    for (Model model = 0; model < MODEL_COUNT; model++)
        if (model_applies(model, test) && (!request->as_log || model == own) &&
            (!request->explains || model == MODEL_TSO))
            models[count++] = model;
    return count;
}

static int chosen_models(const Request *request, const Test *test, TestVariants *variants,
                         Model *models)
{
    if (request->models->len == 0)
        return default_models(request, test, models);
    int count = 0;
    for (guint i = 0; i < request->models->len; i++) {
        models[count] = (Model)g_array_index(request->models, int, i);
        count += model_applies(models[count], test);
    }
    if (count == 0 && variants->error == NULL)
        fail(&variants->error, "%s: the model rc11 applies only to C tests", test->label);
    else if (count > 0 && count < (int)request->models->len && variants->warning == NULL)
        fail(&variants->warning, "the model rc11 applies only to C tests");
    return count;
}

static void check_variant(const Request *request, const TestSource *source, const Test *test,
                          Checked *checked)
{
    Model models[MODEL_COUNT];
    int count = chosen_models(request, test, &checked->variants, models);
    g_auto(TestVerdicts) verdicts = {.test = test};
    for (int i = 0; i < count; i++) {
        g_autofree char *job =
            g_strconcat("check test ", source->path, "|", FENCE_NAMES[test->fence], "|",
                        MODEL_NAMES[models[i]], NULL);
        if (!session_wants(request->session, job))
            continue;
        json_t *record = test_check_record(&verdicts, source_file(source), models[i],
                                           request->explains || source->builtin);
        record_set_text(record, "job", job);
        json_array_append_new(checked->records, record);
    }
}

static void check_source(void *context, size_t index)
{
    const Request *request = context;
    const TestSource *source = &request->sources[index];
    Checked *checked = &request->checked[index];
    *checked = (Checked){test_variants_load(source, request->fences), json_array()};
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
    return records != NULL;
}
