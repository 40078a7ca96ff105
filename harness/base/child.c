#include "base/child.h"

#include "base/clock.h"
#include "base/files.h"
#include "base/process.h"

#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Follows the reply, to tell a finished body from a subject that called exit(0). */
static const char END_MARK[] = "\1finished";

static const double POLL_SECONDS = 0.02;

static _Noreturn void run_body(const ChildJob *job, int pipe)
{
    GString *reply = g_string_new(NULL);
    job->body(job->context, reply);
    g_string_append(reply, END_MARK);
    _exit(write_all(pipe, reply->str, reply->len) ? EXIT_SUCCESS : EXIT_FAILURE);
}

static ChildEnd watch(const ChildJob *job, const Process *process, GString *reply)
{
    double now = clock_seconds();
    double waited = 0;
    double idle = 0;
    uint64_t progress = 0;
    while (process_read(process, reply, SIZE_MAX, POLL_SECONDS)) {
        double lap = clock_lap(&now, POLL_SECONDS);
        waited += lap;
        if (reply->len == 0 && job->progress) {
            uint64_t latest = job->progress(job->context);
            idle = latest == progress ? idle + lap : 0;
            progress = latest;
            if (idle > job->stall_seconds)
                return CHILD_STALLED;
        }
        if (waited > job->deadline_seconds)
            return CHILD_TIMED_OUT;
    }
    return CHILD_FINISHED;
}

static bool take_end_mark(GString *reply)
{
    size_t size = strlen(END_MARK);
    if (reply->len < size || memcmp(reply->str + reply->len - size, END_MARK, size) != 0)
        return false;
    g_string_truncate(reply, reply->len - size);
    return true;
}

bool child_run(const ChildJob *job, ChildResult *result, GError **error)
{
    *result = (ChildResult){.reply = g_string_new(NULL)};
    Process process;
    if (!process_start(&process, error))
        return false;
    if (process.id == 0)
        run_body(job, process.pipe);
    result->end = watch(job, &process, result->reply);
    int status = process_end(&process);
    if (take_end_mark(result->reply)) {
        result->end = CHILD_FINISHED;
        return true;
    }
    g_string_truncate(result->reply, 0);
    if (result->end != CHILD_FINISHED)
        return true;
    result->end = CHILD_CRASHED;
    if (WIFSIGNALED(status))
        g_strlcpy(result->cause, strsignal(WTERMSIG(status)), sizeof result->cause);
    else
        snprintf(result->cause, sizeof result->cause, "called exit(%d)", WEXITSTATUS(status));
    return true;
}

void child_result_clear(ChildResult *result)
{
    if (result->reply)
        g_string_free(g_steal_pointer(&result->reply), TRUE);
}
