#include "cli/check/checker_args.h"

#include "lock/explore/search/machine.h"
#include "lock/load/variant.h"

/* A bare number is megabytes. */
static bool parse_megabytes(const char *text, size_t *megabytes, GError **error)
{
    static const struct {
        char letter;
        double megabytes;
    } UNITS[] = {{'k', 1.0 / 1024}, {'m', 1}, {'g', 1024}, {'t', 1024 * 1024}};
    g_autoptr(GRegex) form =
        g_regex_new("^\\s*(\\d[\\d_]*(?:[.,]\\d{1,2})?(?:e\\d)?)\\s*(?:([kmgt])(?:i?b)?)?\\s*$",
                    G_REGEX_CASELESS, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    if (!g_regex_match(form, text, 0, &match))
        return fail(error, "'%s' is not an amount of memory such as 512M or 2G", text);
    g_autofree char *typed = g_strdelimit(g_match_info_fetch(match, 1), ",", '.');
    g_auto(GStrv) groups = g_strsplit(typed, "_", -1);
    g_autofree char *number = g_strjoinv("", groups);
    g_autofree char *unit = g_match_info_fetch(match, 2);
    double amount = g_ascii_strtod(number, NULL);
    for (size_t i = 0; unit != NULL && i < G_N_ELEMENTS(UNITS); i++)
        amount *= g_ascii_tolower(*unit) == UNITS[i].letter ? UNITS[i].megabytes : 1;
    if (amount < 1 || amount > UINT32_MAX)
        return fail(error, "'%s' is %s", text, amount < 1 ? "less than 1M" : "too much");
    *megabytes = (size_t)amount;
    return true;
}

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

    *task = (Task){.fence = FENCE_AS_WRITTEN, .property = FIRST_FALSE_PROPERTY};
    for (size_t i = 0; i < G_N_ELEMENTS(COUNTS); i++) {
        uint64_t count = 0;
        if (!args_count(args, COUNTS[i].flag, COUNTS[i].least, COUNTS[i].most, &count, error))
            return false;
        *COUNTS[i].into = (int)count;
    }
    if (!parse_megabytes(args_text(args, "memory"), &task->limits.megabytes, error))
        return args_blame("memory", error);
    if (!args_duration(args, "timeout", &task->limits.seconds, error))
        return false;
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
        return fail(error,
                    "%s is a lock for at most %d thread%s, by the line \"Threads:\" in its comment",
                    source->name, source->max_threads, source->max_threads == 1 ? "" : "s");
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
