#include "cli/check/operands.h"
#include "cli/commands.h"
#include "cli/options/source_flags.h"
#include "cli/scenario/proofs.h"
#include "cli/session/require.h"
#include "cli/session/session.h"
#include "program/run/build.h"
#include "program/run/stress.h"
#include "reports/program/stress_text.h"

typedef struct {
    Session *session;
    const Args *args;
    const BuildOptions *options;
    const GArray *fences;
    StressSettings settings;
    double model_seconds;
} Batch;

static ProgramSource *load(const Batch *batch, const char *path, GError **error)
{
    if (is_proof(path)) {
        fail(error, "%s is a scenario; `fenceline scenario` runs those on the hardware", path);
        return NULL;
    }
    g_autoptr(ProgramSource) source = program_source_load(path, batch->options, error);
    if (source && !file_is_program(path, true) && batch->options->with->len == 0) {
        fail(error, "%s has no main; for a lock, try `fenceline lock %s --hunt`", path, path);
        return NULL;
    }
    return g_steal_pointer(&source);
}

/* The operands, with each folder replaced by its sources. */
static GPtrArray *paths_named(const Batch *batch)
{
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < batch->args->operands->len; i++) {
        const char *typed = batch->args->operands->pdata[i];
        GError *cause = NULL;
        GPtrArray *sources = NULL;
        if (!g_file_test(typed, G_FILE_TEST_IS_DIR))
            g_ptr_array_add(paths, g_strdup(typed));
        else if ((sources = sources_under(typed, &cause)))
            g_ptr_array_extend_and_steal(paths, sources);
        else
            session_bad_input(batch->session, cause);
    }
    return paths;
}

static bool stress_file(Batch *batch, const GPtrArray *paths, guint index, GError **error)
{
    GError *cause = NULL;
    g_autoptr(ProgramSource) source = load(batch, paths->pdata[index], &cause);
    for (guint i = 0; !cause && i < batch->fences->len; i++) {
        batch->settings.fence = g_array_index(batch->fences, Fence, i);
        g_autofree char *job =
            g_strdup_printf("stress %s|%s", source->file, FENCE_NAMES[batch->settings.fence]);
        if (!session_wants(batch->session, job))
            continue;
        session_progress(batch->session, index * batch->fences->len + i,
                         paths->len * batch->fences->len, source->file);
        json_t *record = stress_program(source, &batch->settings, batch->model_seconds, &cause);
        if (record)
            source_flags_record(batch->args, record);
        if (record && !session_emit(batch->session, job, record, error))
            return false;
    }
    if (cause)
        session_bad_input(batch->session, cause);
    return true;
}

static bool run_stress(Session *session, const Args *args, GError **error)
{
    Batch batch = {.session = session, .args = args};
    if (args->operands->len == 0)
        return fail(error, "name a C or C++ file with main");
    if (!args_duration(args, "time", &batch.settings.seconds, error) ||
        !args_duration(args, "timeout", &batch.model_seconds, error))
        return false;
    if (batch.settings.seconds <= 0)
        return fail(error, "--time must be more than 0");
    g_autoptr(BuildOptions) options = source_flags_read(args, error);
    g_autoptr(GArray) fences = options ? args_choices(args, "fence", NULL, error) : NULL;
    if (!fences)
        return false;
    for (guint i = 0; i < fences->len; i++)
        if (!fence_applies_to_programs(g_array_index(fences, Fence, i), error))
            return false;
    if (!compiler_ready(error) || !session_begin(session, error))
        return false;
    batch.options = options;
    batch.fences = fences;
    batch.settings.topology = session_topology(session);
    batch.settings.seed = session_seed(session);
    g_autoptr(GPtrArray) paths = paths_named(&batch);
    for (guint i = 0; i < paths->len; i++)
        if (!stress_file(&batch, paths, i, error))
            return false;
    session_progress(session, 1, 1, NULL);
    if (session_prints(session))
        print_stress(session_records(session), stdout);
    return true;
}

static const Flag FLAGS[] = {
    {"time", "DURATION", "How long each program runs", "1s", NULL},
    {"fence", "LIST", "Changes to its fences and orders", "as-written", FENCE_NAMES},
    {"timeout", "DURATION", "Time for the model's verdict; 0 leaves the model out", "500ms", NULL},
    {"program", NULL, "Accepted as for check: stress always runs a file's main", NULL, NULL},
    REQUIRE_DECIDED_FLAG,
    SOURCE_FLAGS,
    {0},
};

const Command COMMAND_STRESS = {
    .name = "stress",
    .operands = "PROGRAM...",
    .summary = "Run a program over and over on pinned cores, provoking its failures",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){"fenceline stress ring.c",
                              "fenceline stress deque.cpp --fence none,as-written --time 2s", NULL},
    .run = run_stress,
};
