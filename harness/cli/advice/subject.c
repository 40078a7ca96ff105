#include "cli/advice/subject.h"

#include "cli/check/operands.h"
#include "cli/lock/lock_jobs.h"
#include "cli/options/lock_flags.h"
#include "cli/options/models.h"
#include "cli/scenario/proofs.h"
#include "lock/explore/build.h"
#include "program/explore/check.h"
#include "program/run/build.h"
#include "program/run/stress.h"

enum { CHECKS_TO_COME = 20 };

static const double SECONDS_FOR_GRAPHS = 0.25;

/* A subject's source with a draft's text in place of its own. */
typedef struct {
    LockSource lock;
    ProgramSource program;
    BuildOptions options;
    GPtrArray *units;
} DraftSource;

static void drafted_clear(DraftSource *drafted)
{
    for (guint i = 0; drafted->units && i < drafted->units->len; i++)
        g_free(((LockSource *)drafted->units->pdata[i])->text);
    if (drafted->units)
        g_ptr_array_unref(drafted->units);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(DraftSource, drafted_clear)

static bool drafted_fill(DraftSource *drafted, const Subject *subject, const Draft *draft,
                         GError **error)
{
    if (subject->program) {
        drafted->options = (BuildOptions){subject->program->options->flags, draft->with};
        drafted->program = *subject->program;
        drafted->program.text = draft->text;
        drafted->program.options = &drafted->options;
        return true;
    }
    drafted->lock = *subject->lock;
    drafted->lock.text = draft->text;
    drafted->lock.with = drafted->units = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < draft->with->len; i++) {
        LockSource *unit = g_memdup2(subject->lock->with->pdata[i], sizeof *unit);
        g_ptr_array_add(drafted->units, unit);
        if (!g_file_get_contents(draft->with->pdata[i], &unit->text, NULL, error))
            return false;
    }
    return true;
}

static char *build(void *context, const Draft *draft, GError **error)
{
    const Subject *subject = context;
    g_auto(DraftSource) drafted = {0};
    if (!drafted_fill(&drafted, subject, draft, error))
        return NULL;
    return subject->program ? program_build_for_checking(&drafted.program, "", error)
                            : build_for_checking(&drafted.lock, FENCE_AS_WRITTEN, error);
}

/* The state search keeps few stores of each variable and runs seq_cst operations in one order.
 * Execution graphs do neither, but cover only a few entries. NULL unless they find a failure. */
static json_t *failure_in_graphs(const Task *task)
{
    const int SIZES[][2] = {{MIN(2, task->threads), 2}, {task->threads, 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(SIZES); i++) {
        g_autoptr(json_t) result = json_pack("{si}", "threads", task->threads);
        graph_verdict(&(GraphTask){.library = task->library,
                                   .label = task->source->label,
                                   .text = task->source->text,
                                   .model = task->model,
                                   .fence = task->fence,
                                   .threads = SIZES[i][0],
                                   .entries = SIZES[i][1],
                                   .seconds = SECONDS_FOR_GRAPHS},
                      result);
        if (verdict_of_check(result) == ADVICE_FAILS)
            return g_steal_pointer(&result);
    }
    return NULL;
}

static json_t *check_lock(const Task *task)
{
    g_autoptr(json_t) result = task_check(task, "check", NULL);
    json_t *failure = verdict_of_check(result) == ADVICE_FAILS ? NULL : failure_in_graphs(task);
    return failure ? failure : g_steal_pointer(&result);
}

static json_t *check(void *context, const char *library, Model model)
{
    Subject *subject = context;
    Task task = subject->task;
    /* How many checks a search will take is not known, so its bar only nears the end. */
    g_autofree char *label = g_strdup_printf("check %zu", ++subject->checks);
    session_progress(subject->session, subject->checks, subject->checks + CHECKS_TO_COME, label);
    task.library = library;
    task.model = model;
    task.fence = FENCE_AS_WRITTEN;
    task.verdict_only = true;
    if (subject->lock)
        return check_lock(&task);
    return program_check(subject->program,
                         (GraphTask){.library = library,
                                     .model = model,
                                     .fence = FENCE_AS_WRITTEN,
                                     .seconds = task.limits.seconds,
                                     .megabytes = task.limits.megabytes},
                         "check", NULL);
}

Checker subject_checker(Subject *subject)
{
    return (Checker){build, check, subject};
}

static bool load_program(Subject *subject, const Args *args, const char *path, GError **error)
{
    g_autoptr(BuildOptions) options = source_flags_read(args, error);
    ProgramSource *source = subject->program =
        options ? program_source_load(path, options, error) : NULL;
    subject->sources = source ? sources_load(path, source->text, options, error) : NULL;
    return subject->sources && fence_applies_to_programs(subject->task.fence, error);
}

static bool load_lock(Subject *subject, const Args *args, const char *typed, GError **error)
{
    const LockSource *source = subject->task.source = subject->lock =
        lock_source_from_args(args, typed, error);
    if (!source || !task_applies(&subject->task, error))
        return false;
    subject->sources =
        sources_load(source->label, source->text, source->file ? source->options : NULL, error);
    for (guint i = 0; subject->sources && i < subject->sources->files->len; i++)
        if (i == 0 || i >= subject->sources->unit_count)
            ((SourceFile *)subject->sources->files->pdata[i])->language = source->language;
    return subject->sources != NULL;
}

bool subject_open(Subject *subject, Session *session, const Args *args, GError **error)
{
    *subject = (Subject){.session = session, .measures = args_given(args, "measure")};
    if (args->operands->len != 1)
        return fail(error, "name one lock or program; `fenceline list` has the built-in locks");
    const char *typed = args->operands->pdata[0];
    if (is_proof(typed))
        return fail(error, "%s is a scenario, which only `scenario`, `check` and `explain` take",
                    typed);
    bool has_fence = command_flag(args->command, "fence", NULL) != NULL;
    if (!(has_fence ? single_task_from_args : task_from_args)(args, &subject->task, error) ||
        !args_code_model(args, "model", &subject->task.model, error) ||
        !args_duration(args, "time", &subject->seconds, error))
        return false;
    if (subject->seconds <= 0)
        return fail(error, "--time must be more than 0");
    if (subject->task.fence == FENCE_PLAIN)
        return fail(error, "--fence plain leaves the order of accesses to the compiler, so lines "
                           "say nothing of where fences go");
    bool is_program = operand_kind(args, typed) == SUBJECT_PROGRAM;
    return (is_program ? load_program : load_lock)(subject, args, typed, error) &&
           (subject->measures ? session_begin : session_begin_unstored)(session, error);
}

void subject_clear(Subject *subject)
{
    g_clear_pointer(&subject->lock, lock_source_free);
    g_clear_pointer(&subject->program, program_source_free);
    g_clear_pointer(&subject->sources, sources_free);
}

json_t *subject_record(const Subject *subject, const char *kind)
{
    if (subject->lock)
        return task_record(&subject->task, kind);
    json_t *record = record_new(kind, subject->program->name, subject->program->file);
    record_set_text(record, "subject", "program");
    record_set_text(record, "model", model_name(subject->task.model));
    record_set_text(record, "fence", FENCE_NAMES[subject->task.fence]);
    return record;
}

char *subject_job(const Subject *subject, const char *command)
{
    if (subject->lock)
        return task_job(&subject->task, command);
    return g_strdup_printf("%s program %s|%s|%s", command, subject->program->file,
                           FENCE_NAMES[subject->task.fence], model_name(subject->task.model));
}

bool subject_should_hold(const Subject *subject)
{
    static const char *const NEEDED[] = {"exclusion", "deadlock-free", "livelock-free",
                                         "lone-entry"};
    for (size_t i = 0; subject->lock && !subject->lock->file && i < G_N_ELEMENTS(NEEDED); i++)
        if (!lock_source_lists(subject->lock, "Holds", NEEDED[i]))
            return false;
    return true;
}

bool subject_emit(const Subject *subject, const Args *args, const char *job, json_t *record,
                  GError **error)
{
    json_t *others = json_array();
    for (guint i = 1; i < subject->sources->files->len; i++)
        json_array_append_new(others, json_text(sources_file(subject->sources, i)->path));
    json_object_set_new(record, "sources", others);
    source_flags_record(args, record);
    return task_emit(subject->session, job, record, "", error);
}

static json_t *run_lock(const Subject *subject, const LockSource *source, Fence fence, int threads,
                        bool hunt, GError **error)
{
    LockConfig config = lock_config_new(source, fence, threads, subject->seconds);
    config.hunt = hunt;
    return lock_job_measure(subject->session, &config, error);
}

/* Pairs of a name in the row and a name in `from`. */
static void copy_fields(json_t *row, const json_t *from, const char *const *names)
{
    for (; *names; names += 2) {
        json_t *value = json_object_get(from, names[1]);
        json_object_set(row, names[0], value ? value : json_null());
    }
}

#define COPY(row, from, ...) copy_fields(row, from, (const char *const[]){__VA_ARGS__, NULL})

static json_t *measure_lock(const Subject *subject, const LockSource *source, Fence fence,
                            GError **error)
{
    int threads = subject->task.threads;
    g_autoptr(json_t) hunt = run_lock(subject, source, fence, threads, true, error);
    g_autoptr(json_t) together =
        hunt ? run_lock(subject, source, fence, threads, false, error) : NULL;
    g_autoptr(json_t) alone = together ? run_lock(subject, source, fence, 1, false, error) : NULL;
    if (!alone)
        return NULL;
    json_t *row = json_object();
    COPY(row, hunt, "status", "status", "violations", "violations", "hunted_entries",
         "acquisitions", "threads", "threads", "cpus", "cpus", "oversubscribed", "oversubscribed",
         "noise", "noise");
    COPY(row, together, "entries_per_second", "throughput", "timing_noise", "noise");
    COPY(row, alone, "entries_per_second_alone", "throughput");
    return row;
}

static json_t *measure_program(const Subject *subject, const ProgramSource *source, Fence fence,
                               GError **error)
{
    StressSettings settings = {session_topology(subject->session), session_seed(subject->session),
                               subject->seconds, fence, false};
    g_autoptr(json_t) hunt = stress_program(source, &settings, 0, error);
    settings.is_undisturbed = true;
    g_autoptr(json_t) timed = hunt ? stress_program(source, &settings, 0, error) : NULL;
    if (!timed)
        return NULL;
    json_t *row = json_object();
    COPY(row, hunt, "status", "status", "violations", "failures", "hunted_entries", "runs", "cpus",
         "cpus", "noise", "noise");
    record_set_flag(row, "oversubscribed", settings.topology->count == 1);
    COPY(row, timed, "runs_per_second", "runs_per_second", "timing_noise", "noise");
    return row;
}

json_t *subject_measure(const Subject *subject, const GArray *splices, Fence fence, GError **error)
{
    g_autoptr(Draft) draft = draft_new(subject->sources, splices, "", error);
    g_auto(DraftSource) drafted = {0};
    if (!draft || !drafted_fill(&drafted, subject, draft, error))
        return NULL;
    return subject->program ? measure_program(subject, &drafted.program, fence, error)
                            : measure_lock(subject, &drafted.lock, fence, error);
}
