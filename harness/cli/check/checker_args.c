#include "cli/check/checker_args.h"

#include "lock/explore/search/machine.h"
#include "lock/load/variant.h"

bool task_from_args(const Args *args, Task *task, GError **error)
{
    const struct {
        const char *flag;
        uint64_t least;
        uint64_t most;
        int *into;
    } COUNTS[] = {
        {"threads", 1, MODEL_THREAD_LIMIT, &task->threads},
        {"values", 2, VALUE_LIMIT, &task->limits.values},
        {"buffer", 1, BUFFER_LIMIT, &task->limits.buffer},
        {"history", 2, HISTORY_LIMIT, &task->limits.history},
    };
    uint64_t megabytes = 0;

    *task = (Task){.fence = FENCE_AS_WRITTEN, .property = FIRST_FALSE_PROPERTY};
    for (size_t i = 0; i < G_N_ELEMENTS(COUNTS); i++) {
        uint64_t count = 0;
        if (!args_count(args, COUNTS[i].flag, COUNTS[i].least, COUNTS[i].most, &count, error))
            return false;
        *COUNTS[i].into = (int)count;
    }
    if (!args_count(args, "memory", 1, UINT32_MAX, &megabytes, error) ||
        !args_duration(args, "timeout", &task->limits.seconds, error))
        return false;
    task->limits.megabytes = megabytes;
    return task->limits.seconds > 0 || fail(error, "--timeout must be more than 0");
}

bool single_task_from_args(const Args *args, Task *task, GError **error)
{
    int fence = FENCE_AS_WRITTEN;
    if (!task_from_args(args, task, error) || !args_choice(args, "fence", &fence, error))
        return false;
    task->fence = (Fence)fence;
    return true;
}

bool task_applies(const Task *task, GError **error)
{
    const LockSource *source = task->source;
    g_autofree char *unchecked = source->file ? NULL : lock_source_field(source, "Unchecked");

    if (unchecked != NULL)
        return fail(error, "%s cannot be modelled: %s", source->name, unchecked);
    if (task->threads > source->max_threads)
        return fail(error, "%s is a lock for at most %d threads", source->name,
                    source->max_threads);
    return fence_applies_to_locks(task->fence, error);
}

char *task_job(const Task *task, const char *command)
{
    return g_strdup_printf("%s lock %s|%s|%s|%d", command, task->source->label,
                           FENCE_NAMES[task->fence], model_name(task->model), task->threads);
}

bool task_emit(Session *session, const char *job, json_t *record, const char *previous_error,
               GError **error)
{
    const char *cause = record_text(record, "error");
    size_t index = 0;
    json_t *warning = NULL;

    json_array_foreach (json_object_get(record, "warnings"), index, warning)
        session_warn(session, "%s", json_string_value(warning));
    if (*cause != '\0' && strcmp(cause, previous_error) != 0) {
        GError *told = NULL;
        fail(&told, "%s", cause);
        session_bad_input(session, told);
    }
    return session_emit(session, job, json_incref(record), error);
}
