#include "cli/check/checker_args.h"
#include "cli/commands.h"
#include "cli/lock/lock_jobs.h"
#include "lock/explore/build.h"
#include "machine/arch.h"
#include "native/rewrite/fence_points.h"
#include "reports/checker/fence_text.h"

/* The label hides an added fence from the --fence value, which removes the lock's own. */
#define KEPT_FENCE(INSTRUCTION) "__asm__ volatile(\"1: " INSTRUCTION "\" ::: \"memory\", \"cc\");"

typedef struct {
    Session *session;
    const Task *task;
    double seconds;
} Measuring;

static json_t *run_once(const Measuring *measuring, const LockSource *source, int threads,
                        bool hunt, GError **error)
{
    LockConfig config =
        lock_config_new(source, measuring->task->fence, threads, measuring->seconds);
    config.hunt = hunt;
    return lock_job_measure(measuring->session, &config, error);
}

static json_t *measure_set(const Measuring *measuring, json_t *set, GError **error)
{
    const Task *task = measuring->task;
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(int));
    for (size_t i = 0; i < json_array_size(set); i++)
        g_array_append_vals(lines, &(int){(int)json_integer_value(json_array_get(set, i))}, 1);
    bool locked = task->fence != FENCE_MFENCE && compiler_targets_x86();
    g_autofree char *text = insert_after_lines(task->source->text, lines,
                                               locked ? KEPT_FENCE("lock orq $0, (%%rsp)")
                                                      : KEPT_FENCE(ARCH_FULL_FENCE));
    LockSource fenced = *task->source;
    fenced.text = text;

    g_autoptr(json_t) hunt = run_once(measuring, &fenced, task->threads, true, error);
    g_autoptr(json_t) together =
        hunt ? run_once(measuring, &fenced, task->threads, false, error) : NULL;
    g_autoptr(json_t) alone = together ? run_once(measuring, &fenced, 1, false, error) : NULL;
    if (alone == NULL)
        return NULL;
    return json_pack("{sO sO? sO? sO? sO? sO?}", "lines", set, "status",
                     json_object_get(hunt, "status"), "violations",
                     json_object_get(hunt, "violations"), "hunted_entries",
                     json_object_get(hunt, "acquisitions"), "entries_per_second",
                     json_object_get(together, "throughput"), "entries_per_second_alone",
                     json_object_get(alone, "throughput"));
}

static bool measure(const Measuring *measuring, json_t *record, GError **error)
{
    json_t *found = json_object_get(record, "sets");
    g_autoptr(json_t) sets = json_pack("[[]]");
    json_t *measured = json_array();

    if (json_array_size(json_array_get(found, 0)) > 0)
        json_array_extend(sets, found);
    json_object_set_new(record, "measured", measured);
    for (size_t i = 0; i < json_array_size(sets); i++) {
        session_progress(measuring->session, i, json_array_size(sets), "measuring fences");
        json_t *row = measure_set(measuring, json_array_get(sets, i), error);
        if (row == NULL)
            return false;
        json_array_append_new(measured, row);
    }
    session_progress(measuring->session, 1, 1, NULL);
    return true;
}

static bool find_fences(Session *session, const Args *args, Task *task, GError **error)
{
    Measuring measuring = {session, task, 0};
    bool measures = args_given(args, "measure");

    if (!args_duration(args, "time", &measuring.seconds, error))
        return false;
    if (measuring.seconds <= 0)
        return fail(error, "--time must be more than 0");
    if (!(measures ? session_begin : session_begin_unstored)(session, error))
        return false;
    g_autofree char *job = task_job(task, "fences");
    if (!session_wants(session, job))
        return true;

    g_autoptr(GError) cause = NULL;
    g_autofree char *library = build_with_fence_points(task->source, &cause);
    task->library = library;
    g_autoptr(json_t) record = task_fences(task, cause);
    if (measures && *record_text(record, "error") == '\0' && !measure(&measuring, record, &cause))
        session_bad_input(session, g_steal_pointer(&cause));
    if (session_prints(session))
        print_fence_sets(record, stdout);
    return task_emit(session, job, record, "", error);
}

static bool run_fences(Session *session, const Args *args, GError **error)
{
    Task task;
    int model = 0;

    if (args->operands->len != 1)
        return fail(error, "name one lock or .c file; `fenceline list` has the built-in ones");
    if (!single_task_from_args(args, &task, error) || !args_choice(args, "model", &model, error))
        return false;
    if (task.fence == FENCE_PLAIN)
        return fail(error, "--fence plain leaves the order of accesses to the compiler, so lines "
                           "say nothing of where fences go");
    g_autoptr(LockSource) source = lock_source_load(args->operands->pdata[0], error);
    if (source == NULL)
        return false;
    task.source = source;
    task.model = (Model)model;
    if (source->file == NULL && !args_given(args, "fence"))
        task.fence = FENCE_NONE;
    return task_applies(&task, error) && find_fences(session, args, &task, error);
}

static const Flag FLAGS[] = {
    {"model", "NAME", "The memory model that the lock must hold under", "tso", MODEL_NAMES},
    {"fence", "NAME", "What to add fences to; none for a built-in lock, else as-written", NULL,
     FENCE_NAMES},
    {"threads", "N", "Threads that compete, up to 8", "2", NULL},
    {"measure", NULL, "Run each set on the hardware, for its violations and its cost", NULL, NULL},
    {"time", "DURATION", "Length of each measurement", "100ms", NULL},
    CHECKER_LIMIT_FLAGS,
    {0},
};

const Command COMMAND_FENCES = {
    .name = "fences",
    .operands = "LOCK",
    .summary = "Find the smallest sets of fences that make a lock hold under a memory model",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline fences peterson --model tso --measure",
            "fenceline fences bakery --model pso",
            "fenceline fences peterson --model tso --fence as-written",
            NULL,
        },
    .run = run_fences,
};
