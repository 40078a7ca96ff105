#include "graphs/verdict.h"

#include "base/child.h"
#include "base/clock.h"
#include "base/processors.h"
#include "graphs/strategy.h"
#include "machine/memory.h"
#include "native/rewrite/marks.h"

#include <inttypes.h>
#include <math.h>

enum { DEFAULT_MEGABYTES = 1024, GRACE_SECONDS = 5 };

static const struct {
    const char *field;
    const char *text;
} LIMITS[LIMIT_COUNT] = {
    [LIMIT_LOOP_ROUNDS] = {"loop_rounds", "a waiting loop that counts its rounds was followed "
                                          "through only the first few and the last"},
    [LIMIT_RETRIES] = {"retries",
                       "a loop that undoes its own writes retries at most twice in a row"},
    [LIMIT_SPURIOUS_FAILURES] = {"spurious_failures", "each weak compare-and-swap of a thread "
                                                      "fails spuriously at most once"},
    [LIMIT_SPURIOUS_WAKE_UPS] = {"spurious_wake_ups",
                                 "an execution has at most one spurious wake-up"},
    [LIMIT_MIXED_SIZES] = {"mixed_sizes", "accesses to parts of one word are kept in one order"},
    [LIMIT_RANDOM] = {"random", "each random number is one of three samples"},
    [LIMIT_CLOCK] = {"clock", "after eight readings in one call, the clock took two values"},
    [LIMIT_LIBRARY] = {"library", NULL},
};

typedef struct {
    GraphTask task;
    double start;
    atomic_uint_least64_t *executions; /* shared with the child */
} Job;

static void add_clause(GString *text, const char *separator, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

static void add_clause(GString *text, const char *separator, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_string_append(text, text->len > 0 ? separator : "");
    g_string_append_vprintf(text, format, arguments);
    va_end(arguments);
}

static const char *library_limit_text(const char *limit)
{
    if (g_strcmp0(limit, "clock") == 0)
        return "a thread reads the clock at most 40 times";
    return g_strcmp0(limit, "timeouts") == 0 ? "a thread's timed waits run out at most three times"
                                             : limit;
}

static void add_coverage(const Exploration *found, json_t *bounds, GString *text)
{
    if (found->executions > 0)
        add_clause(text, "; ", "%" PRIu64 " executions were explored", found->executions);
    if (found->preemptions_covered >= 0) {
        record_set_count(bounds, "preemptions", (uint64_t)found->preemptions_covered);
        add_clause(text, "; ", "every schedule with at most %d preemption%s",
                   found->preemptions_covered, found->preemptions_covered == 1 ? "" : "s");
        if (found->steps_preempted >= 0)
            add_clause(text, " ", "in each thread's first %d steps", found->steps_preempted);
        add_clause(text, " ", "was tried");
    }
    if (found->steps_covered >= 0) {
        record_set_count(bounds, "steps", (uint64_t)found->steps_covered);
        add_clause(text, "; ", "each thread's first %d steps were explored in full",
                   found->steps_covered);
    }
}

static json_t *bounds_of(const Histories *histories, const Exploration *found)
{
    json_t *bounds = json_object();
    g_autoptr(GString) text = g_string_new(NULL);
    bool holds = found->found == FOUND_NOTHING_WRONG;
    bool is_open = !holds && found->counterexample == NULL;

    for (Limit limit = 0; limit < LIMIT_COUNT && (holds || found->found == FOUND_NO_EXECUTION);
         limit++) {
        if (!found->reached[limit])
            continue;
        record_set_flag(bounds, LIMITS[limit].field, true);
        add_clause(text, "; ", "%s",
                   LIMITS[limit].text != NULL ? LIMITS[limit].text
                                              : library_limit_text(histories->library_limit));
    }
    const char *assembly =
        holds ? assembly_bound(assembly_marks(histories->task->library), histories->task->model)
              : NULL;
    if (assembly != NULL) {
        record_set_flag(bounds, "assembly", true);
        add_clause(text, "; ", "%s", assembly);
    }
    if (is_open)
        add_coverage(found, bounds, text);
    record_set_flag(bounds, "reached", is_open || text->len > 0);
    record_set_text(bounds, "text", text->len > 0 ? text->str : NULL);
    return bounds;
}

static char *reason_undecided(const GraphTask *task, const Exploration *found)
{
    if (found->found == FOUND_TOO_LONG)
        return g_strdup_printf("one execution has %" PRIu64 " steps or more, too many to explore "
                               "them all (a shorter loop can be decided)",
                               found->longest);
    if (found->found == FOUND_NO_END)
        return g_strdup("a thread works for ever, so the program has no end. Its first rounds show "
                        "no failure (a loop of a few rounds can be decided)");
    if (found->found == FOUND_NO_EXECUTION)
        return g_strdup(
            "no execution ends within the checker's limits, so a thread may wait for ever");
    if (found->found == FOUND_TIMEOUTS)
        return g_strdup("a thread keeps timing out or reading the clock while nothing changes, so "
                        "it may wait for ever");
    if (found->found == FOUND_NO_MEMORY)
        return g_strdup_printf("one execution outgrew %zu MB (--memory) or a million steps",
                               task->megabytes);
    if (found->found == FOUND_TOO_MUCH_STACK)
        return g_strdup("the threads share too much of a stack (make the array static)");
    return g_strdup_printf("the time ran out after %.3g s (--timeout)", task->seconds);
}

static void set_undecided(const char *reason, json_t *record)
{
    const char *covered = record_text(json_object_get(record, "bounds"), "text");
    g_autofree char *text =
        g_strconcat(reason, *covered ? ". No failure so far: " : "", covered, NULL);

    record_set_text(record, "verdict", "undecided");
    record_set_text(record, "undecided", text);
}

static void fill(const Histories *histories, Exploration found, json_t *record)
{
    g_autoptr(json_t) counterexample = found.counterexample;

    json_object_set_new(record, "bounds", bounds_of(histories, &found));
    record_set_count(record, "executions", found.executions + (found.found == FOUND_FAILURE));
    record_set_count(record, "dead_ends", found.dead_ends);
    if (found.found == FOUND_NOTHING_WRONG) {
        record_set_text(record, "verdict", "holds");
    } else if (found.found == FOUND_FAILURE) {
        record_set_text(record, "verdict", "fails");
        record_set_text(record, "failure", record_text(counterexample, "failure"));
        json_object_set(record, "counterexample", counterexample);
    } else if (found.found == FOUND_REFUSAL) {
        record_set_text(record, "verdict", "error");
        record_set_text(record, "error", record_text(counterexample, "summary"));
    } else {
        g_autofree char *reason = reason_undecided(histories->task, &found);
        set_undecided(reason, record);
    }
}

static bool open_subject(const GraphTask *task, GError **error)
{
    return task->threads == 0 ? probe_open_program(task->library, task->label, error)
                              : probe_open(task->library, task->label, task->threads, error);
}

static bool explore(const Job *job, json_t *record, GError **error)
{
    const GraphTask *task = &job->task;

    if (!open_subject(task, error))
        return false;
    const Symbols *symbols = symbols_open(task->library);
    if (task->threads > 0 && probe_initialise().event->kind != EVENT_REQUEST)
        return fail(error, "%s: lock_init does not return", task->label);
    Histories *histories = histories_new(task);
    fill(histories, explore_graphs(histories, symbols, job->start + task->seconds, job->executions),
         record);
    histories_free(histories);
    return true;
}

static void explore_in_child(void *context, GString *reply)
{
    g_autoptr(json_t) record = json_object();
    g_autoptr(GError) error = NULL;

    if (!explore(context, record, &error))
        graph_verdict_error(error, record);
    g_autofree char *line = record_line(record);
    g_string_append(reply, line);
}

static uint64_t show_progress(void *context)
{
    const Job *job = context;
    const GraphProgress *progress = &job->task.progress;

    if (progress->show != NULL)
        progress->show(progress->context, *job->executions, clock_seconds() - job->start);
    return 0;
}

static void clear_fields(json_t *record)
{
    static const char *const FIELDS[] = {"verdict",   "failure",        "executions",
                                         "dead_ends", "bounds",         "undecided",
                                         "error",     "counterexample", "seconds"};
    for (size_t i = 0; i < G_N_ELEMENTS(FIELDS); i++)
        json_object_set_new(record, FIELDS[i], json_null());
}

void graph_verdict_error(const GError *cause, json_t *record)
{
    clear_fields(record);
    record_set_text(record, "verdict", "error");
    record_set_text(record, "error", cause->message);
}

static bool run_job(Job *job, json_t *record, GError **error)
{
    ChildJob child = {explore_in_child, show_progress, job, INFINITY,
                      job->task.seconds + GRACE_SECONDS};
    g_auto(ChildResult) result = {0};

    if (!child_run(&child, &result, error))
        return false;
    if (result.end == CHILD_CRASHED)
        return fail(error, "%s: the checker ended while it ran this code: %s", job->task.label,
                    result.cause);
    g_autoptr(json_t) reply = json_loads(result.reply->str, 0, NULL);
    if (reply != NULL)
        json_object_update(record, reply);
    else
        set_undecided("the time ran out (--timeout) within one execution", record);
    return true;
}

void graph_verdict(const GraphTask *task, json_t *record)
{
    Job job = {*task, clock_seconds(), shared_alloc(sizeof *job.executions)};
    g_autoptr(GError) error = NULL;

    job.task.megabytes = task->megabytes > 0 ? task->megabytes : DEFAULT_MEGABYTES;
    job.task.workers = task->workers > 0 ? task->workers : usable_processors();
    clear_fields(record);
    if (!run_job(&job, record, &error))
        graph_verdict_error(error, record);
    record_set_number(record, "seconds", clock_seconds() - job.start);
    shared_free(job.executions, sizeof *job.executions);
}
