#include "lock/explore/task.h"

#include "base/child.h"
#include "base/clock.h"
#include "base/units.h"
#include "lock/explore/answers/answers.h"
#include "lock/explore/expectation.h"

/* The search keeps to its own deadline, so this only catches a lock that hangs unseen. */
static const double GRACE_SECONDS = 5;

typedef struct {
    const Task *task;
    Answer answer;
} Job;

static bool load_and_answer(const Job *job, json_t *fields, GError **error)
{
    const Task *task = job->task;
    LoadedLock lock = {task, NULL, clock_seconds() + task->limits.seconds};

    lock.automaton = automaton_open(task->library, task->source->label, task->threads, error);
    if (lock.automaton == NULL || !job->answer.run(&lock, fields, job->answer.context, error))
        return false;
    return probe_saw_every_write() ||
           fail(error,
                "%s: a write that the compiler does not instrument, such as a struct returned "
                "into a shared variable, cannot be modelled",
                task->source->label);
}

static void answer_in_child(void *job, GString *reply)
{
    json_t *fields = json_object();
    GError *error = NULL;

    if (!load_and_answer(job, fields, &error)) {
        json_object_clear(fields);
        record_set_text(fields, "error", error->message);
    }
    g_string_append(reply, json_dumps(fields, JSON_COMPACT));
}

static void run(Job job, json_t *record)
{
    const Task *task = job.task;
    ChildJob child = {answer_in_child, .context = &job,
                      .deadline_seconds = task->limits.seconds + GRACE_SECONDS};
    g_auto(ChildResult) result = {0};
    g_autoptr(GError) error = NULL;
    double start = clock_seconds();

    if (!child_run(&child, &result, &error)) {
        record_set_text(record, "error", error->message);
    } else if (result.end == CHILD_FINISHED) {
        json_object_update_new(record, json_loads(result.reply->str, 0, NULL));
    } else if (result.end == CHILD_CRASHED) {
        fail(&error, "%s: its check crashed (%s)", task->source->label, result.cause);
        record_set_text(record, "error", error->message);
    } else {
        fail(&error, "the time limit of %s came in the lock's own code; --timeout raises it",
             format_duration(task->limits.seconds).text);
        record_set_text(record, job.answer.undecided_field, error->message);
    }
    record_set_number(record, "seconds", clock_seconds() - start);
}

static void set_nulls(json_t *record, const char *const *fields)
{
    for (; *fields != NULL; fields++)
        json_object_set_new(record, *fields, json_null());
}

json_t *task_record(const Task *task, const char *kind)
{
    json_t *record = record_new(kind, task->source->name, task->source->file);
    record_set_text(record, "subject", "lock");
    record_set_text(record, "model", model_name(task->model));
    record_set_text(record, "fence", FENCE_NAMES[task->fence]);
    record_set_count(record, "threads", (uint64_t)task->threads);
    return record;
}

void task_answer(const Task *task, Answer answer, const GError *cause, json_t *record)
{
    Job job = {task, answer};

    set_nulls(record, (const char *const[]){"bounds", job.answer.undecided_field, "error",
                                            "seconds", NULL});
    json_object_set_new(record, "warnings", json_array());
    if (cause != NULL)
        record_set_text(record, "error", cause->message);
    else
        run(job, record);
}

static const char *verdict_of(const json_t *record, Model model)
{
    bool all_known = true;

    if (*record_text(record, "error") != '\0')
        return "error";
    for (int i = 0; i < MIN(properties_of(model), PROPERTY_STARVATION_FREE); i++) {
        if (json_is_false(json_object_get(record, PROPERTY_FIELDS[i])))
            return "fails";
        all_known &= record_flag(record, PROPERTY_FIELDS[i]);
    }
    return all_known ? "holds" : "undecided";
}

json_t *task_check(const Task *task, const char *kind, const GError *cause)
{
    json_t *record = task_record(task, kind);

    set_nulls(record, (const char *const[]){"verdict", NULL});
    set_nulls(record, PROPERTY_FIELDS);
    set_nulls(record, (const char *const[]){"overtaking", "explored", "counterexample", NULL});
    task_answer(task, (Answer){answer_check, NULL, "undecided"}, cause, record);
    record_set_text(record, "verdict", verdict_of(record, task->model));
    record_set_flag(record, "unexpected", check_is_unexpected(task, record));
    return record;
}

static bool place_fences(const LoadedLock *lock, json_t *record, G_GNUC_UNUSED void *context,
                         GError **error)
{
    return answer_fences(lock, record, error);
}

json_t *task_fences(const Task *task, const GError *cause)
{
    json_t *record = task_record(task, "fences");

    set_nulls(record, (const char *const[]){"sets", "unneeded", "lines", NULL});
    task_answer(task, (Answer){place_fences, NULL, "reason"}, cause, record);
    record_set_flag(record, "unexpected", fences_are_unexpected(task, record));
    return record;
}
