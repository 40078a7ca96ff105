#include "cli/litmus/test_barriers.h"

#include "cli/litmus/test_variants.h"
#include "cli/options/models.h"
#include "litmus/barriers/cheapest.h"
#include "reports/litmus/barrier_text.h"

typedef struct {
    GArray *fences;
    const ModelRules *rules; /* NULL when each test takes its own model */
    Model model;
    double seconds;
} Request;

static bool read_request(Request *request, const Args *args, GError **error)
{
    if (request->fences->len > 1)
        return fail(error, "--fence takes one value here");
    if (args_given(args, "measure"))
        return fail(error, "--measure is for locks and programs; `fenceline litmus` runs a test, "
                           "and `fenceline survey` prices each barrier");
    if (!args_duration(args, "timeout", &request->seconds, error))
        return false;
    if (!args_given(args, "model"))
        return true;
    if (args_model(args, "model", &request->model, error))
        request->rules = model_rules(request->model, error);
    return request->rules != NULL;
}

/* NULL, with no error, if the job is not this run's. */
static json_t *find_barriers(const Session *session, const Request *request,
                             const TestSource *source, const Test *test, GError **error)
{
    Model model = request->rules != NULL ? request->model : model_of_dialect(test->dialect);
    g_autofree char *job = g_strconcat("fences test ", source->path, "|", FENCE_NAMES[test->fence],
                                       "|", model_name(model), NULL);
    if (!model_applies(model, test)) {
        g_autofree char *misfit = model_describe_subjects(model);
        fail(error, "%s: %s", test->label, misfit);
        return NULL;
    }
    if (!session_wants(session, job))
        return NULL;
    json_t *record = test_fences_record(test, source_file(source), model, request->seconds, error);
    if (record != NULL)
        record_set_text(record, "job", job);
    if (*record_text(record, "undecided") != '\0')
        fail(error, "%s: undecided under %s, because %s", record_subject(record), model_name(model),
             record_text(record, "undecided"));
    return record;
}

static bool fence_source(Session *session, const Request *request, const TestSource *source,
                         bool is_first, GError **error)
{
    g_auto(TestVariants) variants = test_variants_load_with(
        source, request->fences, request->rules != NULL ? request->rules->macros : NULL);
    json_t *record =
        variants.tests->len > 0
            ? find_barriers(session, request, source, variants.tests->pdata[0], &variants.error)
            : NULL;
    test_variants_report(&variants, session);
    if (record == NULL)
        return true;
    if (session_prints(session)) {
        fputs(is_first ? "" : "\n", stdout);
        print_test_barriers(record, stdout);
    }
    g_autofree char *job = g_strdup(record_text(record, "job"));
    return session_emit(session, job, record, error);
}

bool fence_tests(Session *session, const Args *args, GError **error)
{
    g_autoptr(GArray) fences = listed_names(args, "fence", FENCE_NAMES, error);
    Request request = {.fences = fences};
    if (fences == NULL || !read_request(&request, args, error) ||
        !session_begin_unstored(session, error))
        return false;
    g_autoptr(GArray) sources = test_sources_find(args->operands, false);
    for (guint i = 0; i < sources->len; i++)
        if (!fence_source(session, &request, &g_array_index(sources, TestSource, i), i == 0, error))
            return false;
    return true;
}
