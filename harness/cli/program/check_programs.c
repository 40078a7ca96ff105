#include "cli/program/check_programs.h"

#include "base/parallel.h"
#include "cli/check/checker_args.h"
#include "cli/options/models.h"
#include "cli/options/source_flags.h"
#include "cli/scenario/proofs.h"
#include "program/explore/check.h"
#include "program/run/build.h"
#include "reports/analysis/select.h"
#include "reports/program/explanation.h"

enum { PROGRESS_STEPS = 1000 }; /* for each verdict */

typedef struct {
    ProgramSource *source;
    bool is_wanted;
    char *library;
    GError *error;
} Build;

typedef struct {
    Session *session;
    const Args *args;
    const char *command;
    ModelList models;
    GArray *fences;
    GArray *builds;
    GraphTask task;
    const char *file; /* being checked */
    size_t done;      /* verdicts */
} Batch;

static void batch_clear(Batch *batch)
{
    for (guint i = 0; batch->builds != NULL && i < batch->builds->len; i++) {
        Build *build = &g_array_index(batch->builds, Build, i);
        program_source_free(build->source);
        g_free(build->library);
        g_clear_error(&build->error);
    }
    g_clear_pointer(&batch->builds, g_array_unref);
    g_clear_pointer(&batch->fences, g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Batch, batch_clear)

static size_t variants_of(const Batch *batch)
{
    return batch->fences->len * (size_t)batch->models.count;
}

/* Returns the key of the job, which the caller frees. */
static char *choose_variant(Batch *batch, const Build *build, size_t index)
{
    size_t models = (size_t)batch->models.count;

    batch->file = build->source->file;
    batch->task.library = build->library;
    batch->task.fence = (Fence)g_array_index(batch->fences, int, index / models);
    batch->task.model = batch->models.models[index % models];
    return g_strdup_printf("%s program %s|%s|%s", batch->command, batch->file,
                           FENCE_NAMES[batch->task.fence], model_name(batch->task.model));
}

/* A search has no known size, so its bar fills as its time goes. */
static void show_progress(void *context, uint64_t executions, double seconds)
{
    const Batch *batch = context;
    double part = MIN(seconds / batch->task.seconds, 0.99);
    g_autofree char *label =
        g_strdup_printf("%s: %s executions in %.0f s, %s", model_name(batch->task.model),
                        show_count((double)executions).text, seconds, batch->file);

    session_progress(batch->session, (size_t)(((double)batch->done + part) * PROGRESS_STEPS),
                     batch->builds->len * variants_of(batch) * PROGRESS_STEPS, label);
}

/* A file that is there but cannot be read still gets its row. */
static void add_program(Batch *batch, const char *path, const BuildOptions *options)
{
    Build build = {0};

    build.source = program_or_proof_load(path, options, &build.error);
    if (build.source == NULL && !g_file_test(path, G_FILE_TEST_EXISTS)) {
        session_bad_input(batch->session, build.error);
        return;
    }
    if (build.source == NULL)
        build.source = g_memdup2(&(ProgramSource){.name = g_path_get_basename(path),
                                                  .file = g_strdup(path),
                                                  .options = build_options_copy(options)},
                                 sizeof *build.source);
    for (size_t i = 0; i < variants_of(batch); i++) {
        g_autofree char *job = choose_variant(batch, &build, i);
        build.is_wanted |= session_wants(batch->session, job);
    }
    g_array_append_val(batch->builds, build);
}

static void compile(void *builds, size_t index)
{
    Build *build = &g_array_index((GArray *)builds, Build, index);
    if (build->is_wanted && build->error == NULL)
        build->library = program_build_for_checking(build->source, NULL, &build->error);
}

static bool batch_open(Batch *batch, const char *const *paths, size_t count, GError **error)
{
    g_autoptr(BuildOptions) options = source_flags_read(batch->args, error);
    Task common;

    batch->fences = options ? args_choices(batch->args, "fence", "as-written", error) : NULL;
    if (batch->fences == NULL || !args_code_models(batch->args, "model", &batch->models, error) ||
        !task_from_args(batch->args, &common, error))
        return false;
    for (guint i = 0; i < batch->fences->len; i++)
        if (!fence_applies_to_programs((Fence)g_array_index(batch->fences, int, i), error))
            return false;
    batch->task.seconds = common.limits.seconds;
    batch->task.megabytes = common.limits.megabytes;
    batch->task.progress = (GraphProgress){show_progress, batch};
    batch->builds = g_array_new(FALSE, FALSE, sizeof(Build));
    for (size_t i = 0; i < count; i++)
        add_program(batch, paths[i], options);
    session_progress(batch->session, 0, 1, "compiling programs");
    parallel_for(batch->builds->len, compile, batch->builds);
    return true;
}

static json_t *check_variant(Batch *batch, const Build *build)
{
    json_t *record = program_check(build->source, batch->task, batch->command, build->error);

    source_flags_record(batch->args, record);
    proof_complete(build->source, record);
    batch->done++;
    return record;
}

/* A program that fails under one model is decided, whatever the others say. */
static void refuse_if_undecided(Session *session, const json_t *records)
{
    const json_t *open = records_first(records, "verdict", "undecided");
    GError *cause = NULL;

    FOR_EACH (record, records)
        if (record_flag(record, "unexpected"))
            return;
    if (open == NULL)
        return;
    fail(&cause, "%s: undecided under %s", record_subject(open), record_text(open, "model"));
    session_bad_input(session, cause);
}

static bool check_build(Batch *batch, const Build *build, GError **error)
{
    g_autoptr(json_t) records = json_array();

    for (size_t i = 0; i < variants_of(batch); i++) {
        g_autofree char *job = choose_variant(batch, build, i);
        if (!session_wants(batch->session, job))
            continue;
        json_t *record = check_variant(batch, build);
        json_array_append_new(records, record);
        if (!task_emit(batch->session, job, record, "", error))
            return false;
    }
    refuse_if_undecided(batch->session, records);
    return true;
}

bool check_programs(Session *session, const Args *args, const GPtrArray *paths, GError **error)
{
    g_auto(Batch) batch = {session, args, .command = "check"};

    /* The report will show each failing execution. */
    batch.task.shortest = session_folder(session) != NULL;
    g_autoptr(GPtrArray) all = proofs_expanded(paths);

    if (!batch_open(&batch, (const char *const *)all->pdata, all->len, error))
        return false;
    for (guint i = 0; i < batch.builds->len; i++)
        if (!check_build(&batch, &g_array_index(batch.builds, Build, i), error))
            return false;
    session_progress(session, 1, 1, NULL);
    return true;
}

/* The record of the first model under which it fails; or else of one that is undecided. */
static json_t *explain_under_any(Batch *batch, const Build *build, GString *holds_under)
{
    json_t *best = NULL;

    for (size_t i = 0; i < variants_of(batch); i++) {
        g_free(choose_variant(batch, build, i));
        g_autoptr(json_t) record = check_variant(batch, build);
        bool holds = record_is(record, "verdict", "holds");
        if (holds)
            g_string_append_printf(holds_under, "%s%s", holds_under->len > 0 ? ", " : "",
                                   record_text(record, "model"));
        if (!holds || !record_is(best, "verdict", "undecided")) {
            json_decref(best);
            best = json_incref(record);
        }
        if (!holds && !record_is(record, "verdict", "undecided"))
            break;
    }
    return best;
}

bool explain_program(Session *session, const Args *args, const char *path, GError **error)
{
    g_auto(Batch) batch = {session, args, "explain", .task.shortest = true};
    g_autoptr(GString) holds_under = g_string_new(NULL);
    Model model = MODEL_SC;
    int fence = FENCE_AS_WRITTEN;

    if (!args_code_model(args, "model", &model, error) ||
        !args_choice(args, "fence", &fence, error) || !batch_open(&batch, &path, 1, error))
        return false;
    const Build *build = (const Build *)batch.builds->data;
    if (batch.builds->len == 0)
        return true;
    g_autofree char *job = choose_variant(&batch, build, 0);
    if (!session_wants(session, job))
        return true;
    g_autoptr(json_t) record = explain_under_any(&batch, build, holds_under);
    session_progress(session, 1, 1, NULL);
    if (session_prints(session))
        print_program_explanation(record, holds_under->str, stdout);
    g_autoptr(json_t) records = json_pack("[O]", record);
    refuse_if_undecided(session, records);
    return task_emit(session, job, record, "", error);
}
