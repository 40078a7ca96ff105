#include "program/run/stress.h"

#include "machine/arch.h"
#include "machine/noise.h"
#include "program/explore/check.h"
#include "program/run/build.h"
#include "program/run/places.h"

/* The share of its CPUs' time that a trial may lose before it is flagged. */
static const double TOLERATED_LOSS = 0.2;

static const struct {
    const char *failure;
    const char *status;
} OUTCOMES[FAULT_KINDS] = {
    [FAULT_ASSERTION] = {"assertion", "violated"}, [FAULT_MEMORY] = {"memory", "crashed"},
    [FAULT_DEADLOCK] = {"deadlock", "stalled"},    [FAULT_SPINNING] = {"deadlock", "stalled"},
    [FAULT_OVERDUE] = {"deadlock", "stalled"},
};

static json_t *noise_of(const StressTrial *trial)
{
    const StressPlan *plan = &trial->tally.plan;
    double available = trial->seconds * plan->cpu_count;
    json_t *noise = json_array();
    if (trial->cpu_seconds < (1 - TOLERATED_LOSS) * available)
        json_array_append_new(noise, json_string("preempted"));
    if (trial->steal_seconds > TOLERATED_LOSS * available)
        json_array_append_new(noise, json_string("steal"));
    return noise;
}

static json_t *record_of(const ProgramSource *source, const StressSettings *settings,
                         const StressTrial *trial)
{
    const Tally *tally = &trial->tally;
    json_t *record = record_new("stress", source->name, source->file);
    json_t *cpus = json_array();
    for (int i = 0; i < tally->plan.cpu_count; i++)
        json_array_append_new(cpus, json_integer(tally->plan.cpus[i]));
    record_set_text(record, "fence", FENCE_NAMES[settings->fence]);
    json_object_set_new(record, "cpus", cpus);
    record_set_count(record, "threads", (uint64_t)tally->threads);
    record_set_number(record, "seconds", trial->seconds);
    record_set_count(record, "runs", tally->runs);
    record_set_number(record, "runs_per_second", (double)tally->runs / tally->run_seconds);
    record_set_count(record, "concurrent_runs", tally->concurrent_runs);
    record_set_count(record, "meetings", tally->meetings);
    json_object_set_new(record, "noise", noise_of(trial));
    return record;
}

/* A CPU whose own model is only for litmus tests is held to the language's. */
static Model model_of_this_cpu(void)
{
    Model model = model_of_architecture(ARCH_NAME);
    return model_runs_code(model) ? model : MODEL_RC11;
}

static json_t *check_on_this_cpu(const ProgramSource *source, Fence fence, double seconds)
{
    g_autoptr(GError) cause = NULL;
    g_autofree char *library = program_build_for_checking(source, "", &cause);
    GraphTask task = {
        .library = library, .model = model_of_this_cpu(), .fence = fence, .seconds = seconds};
    return program_check(source, task, "check", cause);
}

static void ask_model(const ProgramSource *source, Fence fence, double seconds, json_t *record)
{
    g_autoptr(json_t) check = seconds > 0 ? check_on_this_cpu(source, fence, seconds) : NULL;
    const char *why = *record_text(check, "error") ? "error" : "undecided";
    record_set_text(record, "model", check ? model_name(model_of_this_cpu()) : NULL);
    json_object_set_new(record, "model_verdict",
                        !check ? json_null()
                        : *record_text(check, "verdict") && !*record_text(check, "error")
                            ? json_string(record_text(check, "verdict"))
                            : json_string("undecided"));
    record_set_text(record, "model_failure",
                    *record_text(check, "failure") ? record_text(check, "failure") : NULL);
    g_autofree char *reason =
        g_strndup(record_text(check, why), strcspn(record_text(check, why), "\n"));
    record_set_text(record, "model_reason", *reason ? reason : NULL);
}

/* A run that does not end cannot be told from one that is merely long. It counts as stuck when the
 * model agrees; or when it changed nothing, other runs ended, and the model does not rule it out.
 */
static bool unfinished_run_is_stuck(const Tally *tally, const json_t *record)
{
    FaultKind kind = tally_unfinished(tally);
    return (kind != FAULT_KINDS && record_is(record, "model_failure", "deadlock")) ||
           (kind == FAULT_SPINNING &&
            tally->runs > tally->faults[kind].count + tally->faults[FAULT_OVERDUE].count &&
            !record_is(record, "model_verdict", "holds"));
}

static json_t *describe_fault(const Tally *tally, FaultKind kind, const char *executable)
{
    const Fault *fault = &tally->faults[kind];
    g_autofree char *text = g_strndup(fault->text, sizeof fault->text);
    return json_pack("{ss sI sI so so so}", "failure", OUTCOMES[kind].failure, "count",
                     (json_int_t)fault->count, "first_run", (json_int_t)fault->run, "first_seconds",
                     json_measured(fault->seconds), "text", json_text(text), "threads",
                     places_of(fault, executable));
}

static const char *doubt_about(const Tally *tally)
{
    if (tally_unfinished(tally) != FAULT_KINDS)
        return "a run did not end in the time allowed, and may only be long";
    if (tally->threads < 2)
        return "it starts no thread";
    if (tally->plan.cpu_count < 2)
        return "on one CPU threads take turns, and no reordering can show";
    return tally_tries(tally) < NEEDED_TRIES ? "too few runs had two threads running at once"
                                             : NULL;
}

static void judge(const Tally *tally, const char *executable, json_t *record)
{
    bool is_stuck = unfinished_run_is_stuck(tally, record);
    json_t *seen = json_array();
    json_t *unfinished = json_null();
    FaultKind first = FAULT_KINDS;
    for (FaultKind kind = 0; kind < FAULT_KINDS; kind++) {
        if (tally->faults[kind].count == 0)
            continue;
        if (kind == FAULT_OVERDUE && kind != tally_unfinished(tally))
            continue;
        if (kind == tally_unfinished(tally) && !is_stuck) {
            unfinished = places_of(&tally->faults[kind], executable);
            continue;
        }
        json_array_append_new(seen, describe_fault(tally, kind, executable));
        if (first == FAULT_KINDS || tally->faults[kind].run < tally->faults[first].run)
            first = kind;
    }
    bool failed = first != FAULT_KINDS;
    const char *doubt = failed ? NULL : doubt_about(tally);
    record_set_count(record, "failures",
                     tally_failures(tally) +
                         (is_stuck ? tally->faults[tally_unfinished(tally)].count : 0));
    record_set_text(record, "failure", failed ? OUTCOMES[first].failure : NULL);
    record_set_text(record, "status",
                    failed  ? OUTCOMES[first].status
                    : doubt ? "inconclusive"
                            : "ok");
    record_set_text(record, "reason", doubt);
    json_object_set_new(record, "seen", seen);
    json_object_set_new(record, "unfinished", unfinished);
    record_set_flag(record, "forbidden", failed && record_is(record, "model_verdict", "holds"));
}

static json_t *refuse(const Fault *fault, const ProgramSource *source, const char *executable,
                      GError **error)
{
    g_autoptr(json_t) places = places_of(fault, executable);
    const json_t *place = json_array_get(places, 0);
    if (*record_text(place, "file"))
        fail_at(error, record_text(place, "file"), (int)record_number(place, "line"), "%.*s",
                FAULT_TEXT_SIZE, fault->text);
    else
        fail(error, "%s: %.*s", source->file, FAULT_TEXT_SIZE, fault->text);
    return NULL;
}

json_t *stress_program(const ProgramSource *source, const StressSettings *settings,
                       double model_seconds, GError **error)
{
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *executable = stress_build(source, settings->fence, files, error);
    StressTrial trial;
    if (!executable)
        return NULL;
    if (!stress_trial_run(executable, settings, &trial, error)) {
        g_prefix_error(error, "%s: ", source->file);
        return NULL;
    }
    if (trial.tally.faults[FAULT_REFUSED].count > 0)
        return refuse(&trial.tally.faults[FAULT_REFUSED], source, executable, error);
    json_t *record = record_of(source, settings, &trial);
    json_t *others = json_array();
    for (guint i = 0; i < files->len; i++)
        json_array_append_new(others, json_text(files->pdata[i]));
    json_object_set_new(record, "sources", others);
    ask_model(source, settings->fence, model_seconds, record);
    judge(&trial.tally, executable, record);
    record_set_flag(record, "unexpected",
                    record_flag(record, "forbidden") ||
                        (record_number(record, "failures") > 0 && !fence_weakens(settings->fence)));
    return record;
}
