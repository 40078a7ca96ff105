#include "base/assets.h"
#include "base/files.h"
#include "base/parallel.h"
#include "cli/check/checker_args.h"
#include "cli/commands.h"
#include "cli/litmus/check_tests.h"
#include "lock/explore/build.h"
#include "reports/checker/verdict_text.h"

#include <string.h>

/* One compiled form of a lock, and the tasks that use it. */
typedef struct {
    LockSource *source;
    Fence fence;
    GArray *tasks;
    char *library;
    GError *error;
} Build;

typedef struct {
    Session *session;
    Task common;
    GArray *fences;
    GArray *models;
    GPtrArray *sources;
    GArray *builds;
    size_t task_count;
} Plan;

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
    for (guint i = 0; i < plan->fences->len * plan->models->len; i++) {
        task.fence = (Fence)g_array_index(plan->fences, int, i / plan->models->len);
        task.model = (Model)g_array_index(plan->models, int, i % plan->models->len);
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
    LockSource *source = lock_source_load(typed, &cause);

    if (source == NULL && !(has_suffix(typed, ".c") && g_file_test(typed, G_FILE_TEST_EXISTS))) {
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

/* Returns whether the litmus half should see the operand too. */
static bool plan_operand(Plan *plan, const char *typed)
{
    if (operand_is_lock(typed)) {
        plan_lock(plan, typed);
        return false;
    }
    g_autoptr(GPtrArray) files =
        g_file_test(typed, G_FILE_TEST_IS_DIR) ? files_under(typed, ".c", NULL) : NULL;
    for (guint i = 0; files != NULL && i < files->len; i++)
        plan_lock(plan, files->pdata[i]);
    return true;
}

static void compile(void *builds, size_t index)
{
    Build *build = &g_array_index((GArray *)builds, Build, index);
    if (build->tasks->len > 0 && build->error == NULL)
        build->library = build_for_checking(build->source, build->fence, &build->error);
}

static bool run_task(Plan *plan, const Build *build, Task *task, json_t *records, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autofree char *job = task_job(task, "check");
    const json_t *previous = json_array_get(records, json_array_size(records) - 1);

    session_progress(plan->session, json_array_size(records), plan->task_count, task->source->name);
    task->library = build->library;
    if (task->source->text != NULL)
        task_applies(task, &cause);
    json_t *record = task_check(task, "check", cause != NULL ? cause : build->error);
    json_array_append_new(records, record);
    return task_emit(plan->session, job, record, record_text(previous, "error"), error);
}

static bool check_locks(Plan *plan, GError **error)
{
    Session *session = plan->session;
    g_autoptr(json_t) records = json_array();

    session_progress(session, 0, plan->task_count, "compiling locks");
    parallel_for(plan->builds->len, compile, plan->builds);
    for (guint i = 0; i < plan->builds->len; i++) {
        const Build *build = &g_array_index(plan->builds, Build, i);
        for (guint j = 0; j < build->tasks->len; j++)
            if (!run_task(plan, build, &g_array_index(build->tasks, Task, j), records, error))
                return false;
    }
    session_progress(session, plan->task_count, plan->task_count, NULL);
    if (session_prints(session))
        print_lock_verdicts(session_records(session), stdout);
    return session_folder(session) == NULL ||
           save_lock_verdicts(session_records(session), session_folder(session), error);
}

static bool run_check(Session *session, const Args *args, GError **error)
{
    g_autoptr(GArray) fences = args_choices(args, "fence", "as-written", error);
    g_autoptr(GArray) models =
        fences ? args_choices(args, "model", "sc,tso,pso,rc11", error) : NULL;
    g_autoptr(GPtrArray) sources = g_ptr_array_new_with_free_func((GDestroyNotify)lock_source_free);
    g_autoptr(GArray) builds = g_array_new(FALSE, FALSE, sizeof(Build));
    g_autoptr(GPtrArray) tests = g_ptr_array_new();
    Plan plan = {session, .fences = fences, .models = models, .sources = sources, .builds = builds};
    bool everything = args->operands->len == 0;
    bool as_log =
        args_given(args, "format") && g_ascii_strcasecmp(args_text(args, "format"), "table");

    g_array_set_clear_func(builds, build_clear);
    if (as_log && args_given(args, "json"))
        return fail(error, "--format and --json both want standard output; give one");
    if (!models || !task_from_args(args, &plan.common, error) || !session_begin(session, error))
        return false;
    for (guint i = 0; i < args->operands->len; i++)
        if (plan_operand(&plan, args->operands->pdata[i]))
            g_ptr_array_add(tests, args->operands->pdata[i]);
    if (everything && !as_log)
        plan_built_in_locks(&plan);
    if (sources->len > 0 && as_log && tests->len == 0)
        return fail(error, "--format is for litmus tests");
    if (sources->len > 0 && as_log)
        session_warn(session, "--format is for litmus tests, so locks are left out");
    else if (sources->len > 0 && !check_locks(&plan, error))
        return false;
    return (!everything && tests->len == 0) ||
           check_tests(session, args, everything ? NULL : tests, error);
}

static const Flag FLAGS[] = {
    {"model", "LIST", "Memory models; else all that apply", NULL, MODEL_NAMES},
    {"fence", "LIST", "Variants to check; else as-written", NULL, FENCE_NAMES},
    {"threads", "N", "Locks: threads that compete, up to 8", "2", NULL},
    {"format", "NAME", "Tests: herd7 prints a log that herdtools reads", NULL,
     (const char *const[]){"table", "herd7", "litmus7", NULL}},
    CHECKER_LIMIT_FLAGS,
    {0},
};

const Command COMMAND_CHECK = {
    .name = "check",
    .operands = "[LOCK|TEST]...",
    .summary = "Explore every execution of locks or litmus tests under memory models",
    .kind = COMMAND_DECIDES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline check peterson --fence none,as-written",
            "fenceline check filter --threads 3 --model sc,tso",
            "fenceline check submissions/ --out marks",
            "fenceline check SB MP --model tso,pso",
            NULL,
        },
    .run = run_check,
};
