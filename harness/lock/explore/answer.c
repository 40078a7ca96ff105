/* Runs an Answer in a child process, since a lock's own code runs there and may do anything. */
#include "base/child.h"
#include "base/clock.h"
#include "base/units.h"
#include "compile/fault.h"
#include "lock/explore/answers/answers.h"
#include "lock/explore/threads/limits.h"

#include <signal.h>
#include <unistd.h>

/* The search keeps to its own deadline, so this only catches a lock that hangs unseen. */
static const double GRACE_SECONDS = 5;

/* Not one that a lock's own call of exit can give: the probe takes that as a crash. */
enum { EXIT_OUT_OF_MEMORY = 71 };

typedef struct {
    const Task *task;
    Answer answer;
    double search_seconds;
} Job;

static bool load_and_answer(const Job *job, json_t *fields, GError **error)
{
    const Task *task = job->task;
    LateStarts late = {0};
    LoadedLock lock = {task, NULL, clock_seconds() + job->search_seconds, &late};

    lock.automaton = automaton_open(task->library, task->source->label, task->threads,
                                    literals_in(task->source), error);
    if (lock.automaton == NULL || !job->answer.run(&lock, fields, job->answer.context, error))
        return false;
    return probe_saw_every_write() ||
           fail(error,
                "%s: a write that the compiler does not instrument, such as a struct returned "
                "into a shared variable, cannot be modelled",
                task->source->label);
}

/* GLib raises a fatal error when it gets no memory, for a block or for a thread's stack. */
static void exit_out_of_memory(G_GNUC_UNUSED const char *domain, G_GNUC_UNUSED GLogLevelFlags level,
                               G_GNUC_UNUSED const char *message, G_GNUC_UNUSED void *context)
{
    _exit(EXIT_OUT_OF_MEMORY);
}

static void answer_in_child(void *job, GString *reply)
{
    json_t *fields = json_object();
    GError *error = NULL;

    g_log_set_handler("GLib", G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL | G_LOG_FLAG_RECURSION,
                      exit_out_of_memory, NULL);
    if (!load_and_answer(job, fields, &error)) {
        json_object_clear(fields);
        record_set_text(fields, "error", error->message);
    }
    g_string_append(reply, json_dumps(fields, JSON_COMPACT));
}

/* The kernel's answer to a machine that is out of memory is SIGKILL. */
static bool ran_out_of_memory(const ChildResult *result)
{
    g_autofree char *exited = g_strdup_printf("called exit(%d)", EXIT_OUT_OF_MEMORY);
    return g_str_equal(result->cause, exited) || g_str_equal(result->cause, strsignal(SIGKILL));
}

static void note_early_end(const Job *job, const ChildResult *result, json_t *record)
{
    const char *field = job->answer.undecided_field;
    g_autofree char *text = NULL;

    if (result->end != CHILD_CRASHED) {
        text = g_strdup_printf("the time limit of %s came in the lock's own code; --timeout "
                               "raises it",
                               format_duration(job->task->limits.seconds).text);
    } else if (ran_out_of_memory(result)) {
        text = g_strdup_printf("the machine ran out of memory before the limit of %zu MB",
                               job->task->limits.megabytes);
        record_set_flag(record, TOO_LARGE_FIELD, true);
    } else {
        text =
            g_strdup_printf("%s: its check crashed (%s)", job->task->source->label, result->cause);
        field = "error";
    }
    record_set_text(record, field, text);
}

static void run(Job job, json_t *record)
{
    ChildJob child = {answer_in_child, .context = &job,
                      .deadline_seconds = job.task->limits.seconds + GRACE_SECONDS};
    g_auto(ChildResult) result = {0};
    g_autoptr(GError) error = NULL;
    double start = clock_seconds();

    if (!child_run(&child, &result, &error)) {
        record_set_text(record, "error", error->message);
        record_set_flag(record, "retry", true);
    } else if (result.end == CHILD_FINISHED) {
        json_object_update_new(record, json_loads(result.reply->str, 0, NULL));
    } else {
        note_early_end(&job, &result, record);
    }
    record_set_number(record, "seconds", clock_seconds() - start);
}

void answer_within(const Task *task, Answer answer, double seconds, const GError *cause,
                   json_t *record)
{
    const char *const fields[] = {"bounds", answer.undecided_field, "error", "seconds"};

    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++)
        json_object_set_new(record, fields[i], json_null());
    json_object_set_new(record, "warnings", json_array());
    if (cause == NULL) {
        run((Job){task, answer, seconds}, record);
        return;
    }
    record_set_text(record, "error", cause->message);
    if (is_machine_fault(cause))
        record_set_flag(record, "retry", true);
}

void task_answer(const Task *task, Answer answer, const GError *cause, json_t *record)
{
    answer_within(task, answer, task->limits.seconds, cause, record);
    json_object_del(record, TOO_LARGE_FIELD);
}
