#include "cli/check/check_locks.h"

#include "base/assets.h"
#include "base/parallel.h"
#include "cli/check/checker_args.h"
#include "cli/check/operands.h"
#include "cli/options/lock_flags.h"
#include "cli/options/models.h"
#include "lock/explore/build.h"
#include "program/load/source.h"

#include <string.h>

/* One compiled form of a lock, and the tasks that use it. */
typedef struct {
    LockSource *source;
    Fence fence;
    GArray *tasks;
    char *library;
    bool counters_were_run;
    GError *error;
} Build;

typedef struct {
    Session *session;
    Task common;
    GArray *fences;
    ModelList models;
    GPtrArray *sources;
    GArray *builds;
    size_t task_count;
    const Args *args;
} Plan;

/* Every --invariant as one expression, or NULL. The caller frees it. */
static char *invariant_of(const Args *args)
{
    if (!args_given(args, "invariant"))
        return NULL;
    g_auto(GStrv) all = args_values(args, "invariant");
    g_autofree char *joined = g_strjoinv(") && (", all);
    return g_strv_length(all) > 1 ? g_strconcat("(", joined, ")", NULL) : g_steal_pointer(&joined);
}

/* A slip in --invariant is the user's, and no fault of the lock. */
static void blame_invariant(json_t *record)
{
    const char *message = strstr(record_text(record, "error"), "\n--invariant:");
    g_autofree char *text =
        g_strconcat("--invariant is not an expression over the lock's variables:", message, NULL);

    if (message != NULL)
        record_set_text(record, "error", text);
}

LockSource *load_lock_for_checking(const Args *args, const char *typed, GError **error)
{
    LockSource *source = lock_source_from_args(args, typed, error);
    g_autofree char *invariant = invariant_of(args);

    if (source != NULL && invariant != NULL)
        add_invariant(source, invariant);
    return source;
}

json_t *check_task(const Args *args, const Task *task, const char *kind, const GError *cause)
{
    Task asked = *task;
    g_autofree char *invariant = invariant_of(args);
    asked.invariant = invariant;
    asked.model_was_named = args_given(args, "model");
    json_t *record = task_check(&asked, kind, cause);
    const char *file = task->source->file;

    blame_invariant(record);
    source_flags_record(args, record);
    if (file != NULL && record_is(record, "verdict", "fails") && file_is_program(file, true))
        task_warn(record,
                  "%s: its main was not run, so nothing that main sets up was there. Move that "
                  "into lock_init, or check the whole program with --program",
                  file);
    return record;
}

static void build_clear(void *element)
{
    Build *build = element;
    g_array_unref(build->tasks);
    g_free(build->library);
    g_clear_error(&build->error);
}

static void plan_build(Plan *plan, LockSource *source, bool plain, const GError *unreadable)
{
    Build build = {source, plain ? FENCE_PLAIN : FENCE_AS_WRITTEN,
                   .tasks = g_array_new(FALSE, FALSE, sizeof(Task))};
    Task task = plan->common;

    task.source = source;
    for (guint i = 0; i < plan->fences->len * (guint)plan->models.count; i++) {
        task.fence = (Fence)g_array_index(plan->fences, int, i / (guint)plan->models.count);
        task.model = plan->models.models[i % (guint)plan->models.count];
        g_autofree char *job = task_job(&task, "check");
        if ((task.fence == FENCE_PLAIN) == plain && session_wants(plan->session, job))
            g_array_append_val(build.tasks, task);
    }
    build.error = unreadable != NULL ? g_error_copy(unreadable) : NULL;
    plan->task_count += build.tasks->len;
    g_array_append_val(plan->builds, build);
}

/* A file that is there but cannot be read still gets its row. */
static void plan_lock(Plan *plan, const char *typed)
{
    g_autoptr(GError) cause = NULL;
    LockSource *source = load_lock_for_checking(plan->args, typed, &cause);

    if (source == NULL && !g_file_test(typed, G_FILE_TEST_EXISTS)) {
        session_bad_input(plan->session, g_steal_pointer(&cause));
        return;
    }
    if (source == NULL)
        source = g_memdup2(&(LockSource){.name = lock_name_of(typed),
                                         .file = g_strdup(typed),
                                         .label = g_strdup(typed)},
                           sizeof *source);
    for (guint i = 0; i < plan->sources->len; i++) {
        if (strcmp(((LockSource *)plan->sources->pdata[i])->label, source->label) == 0) {
            lock_source_free(source);
            return;
        }
    }
    g_ptr_array_add(plan->sources, source);
    plan_build(plan, source, false, cause);
    plan_build(plan, source, true, cause);
}

static void plan_built_in_locks(Plan *plan)
{
    g_auto(GStrv) names = asset_names("locks", ".c");

    for (char **name = names; *name != NULL; name++) {
        g_autoptr(LockSource) source = lock_source_load(*name, NULL);
        Task task = plan->common;
        task.source = source;
        if (task_applies(&task, NULL))
            plan_lock(plan, *name);
    }
}

static void compile(void *builds, size_t index)
{
    Build *build = &g_array_index((GArray *)builds, Build, index);
    if (build->tasks->len > 0 && build->error == NULL)
        build->library = build_for_checking(build->source, build->fence, &build->error);
}

static bool run_task(Plan *plan, Build *build, Task *task, json_t *records, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autofree char *job = task_job(task, "check");
    const json_t *previous = json_array_get(records, json_array_size(records) - 1);

    session_progress(plan->session, json_array_size(records), plan->task_count, task->source->name);
    task->library = build->library;
    task->counters_were_run = build->counters_were_run;
    if (task->source->text != NULL)
        task_applies(task, &cause);
    json_t *record = check_task(plan->args, task, "check", cause != NULL ? cause : build->error);
    build->counters_were_run |= record_flag(record, "steady_counters");
    json_array_append_new(records, record);
    return task_emit(plan->session, job, record, record_text(previous, "error"), error);
}

static bool run_plan(Plan *plan, GError **error)
{
    Session *session = plan->session;
    g_autoptr(json_t) records = json_array();

    session_progress(session, 0, plan->task_count, "compiling locks");
    parallel_for(plan->builds->len, compile, plan->builds);
    for (guint i = 0; i < plan->builds->len; i++) {
        Build *build = &g_array_index(plan->builds, Build, i);
        for (guint j = 0; j < build->tasks->len; j++)
            if (!run_task(plan, build, &g_array_index(build->tasks, Task, j), records, error))
                return false;
    }
    session_progress(session, plan->task_count, plan->task_count, NULL);
    return true;
}

bool lock_flags_are_valid(const Args *args, GError **error)
{
    ModelList models;
    Task task;
    bool has_sc = false;

    if (!args_code_models(args, "model", &models, error) || !task_from_args(args, &task, error))
        return false;
    for (int i = 0; i < models.count; i++)
        has_sc |= property_applies(PROPERTY_INVARIANT, models.models[i]);
    return has_sc || !args_given(args, "invariant") ||
           fail(error, "--invariant is checked under sc, which --model leaves out");
}

bool check_locks(Session *session, const Args *args, const GPtrArray *operands, GError **error)
{
    g_autoptr(GArray) fences = args_choices(args, "fence", "as-written", error);
    g_autoptr(GPtrArray) sources = g_ptr_array_new_with_free_func((GDestroyNotify)lock_source_free);
    g_autoptr(GArray) builds = g_array_new(FALSE, FALSE, sizeof(Build));
    Plan plan = {session, .fences = fences, .sources = sources, .builds = builds, .args = args};

    g_array_set_clear_func(builds, build_clear);
    if (fences == NULL || !args_code_models(args, "model", &plan.models, error) ||
        !task_from_args(args, &plan.common, error))
        return false;
    if (operands == NULL)
        plan_built_in_locks(&plan);
    for (guint i = 0; operands != NULL && i < operands->len; i++)
        plan_lock(&plan, operands->pdata[i]);
    return run_plan(&plan, error);
}
