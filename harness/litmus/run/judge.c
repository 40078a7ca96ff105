#include "litmus/run/judge.h"

#include "litmus/explore/test_record.h"
#include "litmus/load/state.h"
#include "litmus/run/notes.h"

#include <math.h>
#include <string.h>

/* A compiler may order a C test more weakly than the usual mapping to Arm or RISC-V does, by
 * dropping a dependency, so there it is held to the language's own model. */
Model judge_model(const Test *test, const char *architecture)
{
    Model model = MODEL_SC;
    if (test->dialect == DIALECT_C && g_strcmp0(architecture, "x86_64") == 0)
        return model_of_architecture(architecture);
    bool known = model_named(DIALECTS[test->dialect].model, &model, NULL);
    g_assert(known);
    return model;
}

static bool is_decided(const Judge *judge)
{
    return judge->allowed.undecided == NULL;
}

Judge judge_new(const Test *test, Model model)
{
    Judge judge = {test, model, .sc = test_decide(test, MODEL_SC)};
    if (judge.sc.undecided != NULL)
        judge.allowed.undecided = g_strdup(judge.sc.undecided);
    else
        judge.allowed = test_decide(test, model);
    for (uint32_t i = 0; i < judge.allowed.states.count && is_decided(&judge); i++) {
        const uint64_t *row = row_set_at(&judge.allowed.states, i);
        bool weak = !verdict_allows(&judge.sc, test, row);
        judge.allows_weak |= weak;
        if (weak && state_is_sought(test, row))
            row_set_add(&judge.witnesses, row, test->shown_count);
    }
    return judge;
}

void judge_clear(Judge *judge)
{
    verdict_clear(&judge->allowed);
    verdict_clear(&judge->sc);
    row_set_clear(&judge->witnesses);
}

bool judge_is_goal(const void *context, const uint64_t *row)
{
    const Judge *judge = context;
    const Test *test = judge->test;
    if (!state_passes_filter(test, row))
        return false;
    if (!is_decided(judge))
        return state_is_sought(test, row);
    return !verdict_allows(&judge->sc, test, row) &&
           (judge->witnesses.count == 0 || state_is_sought(test, row));
}

static const char *class_of(const Judge *judge, const uint64_t *row)
{
    if (verdict_allows(&judge->allowed, judge->test, row))
        return verdict_allows(&judge->sc, judge->test, row) ? "sc" : "weak";
    return model_excuse(judge->test, judge->model, &judge->allowed) ? "beyond-model" : "forbidden";
}

typedef struct {
    json_t *histogram, *classes, *satisfying, *forbidden;
    uint64_t iterations, positive, weak;
    double first_positive;
    bool beyond_model;
} Totals;

static void add_state(const Judge *judge, const uint64_t *row, const Bin *bin, Totals *totals)
{
    g_autoptr(GString) state = g_string_new(NULL);
    state_spell(judge->test, row, state);
    record_set_count(totals->histogram, state->str, bin->count);
    totals->iterations += bin->count;
    if (state_satisfies(judge->test, row)) {
        json_array_append_new(totals->satisfying, json_string(state->str));
        totals->positive += bin->count;
        totals->first_positive = fmin(totals->first_positive, bin->first_seen);
    }
    if (!is_decided(judge))
        return;
    const char *class = class_of(judge, row);
    record_set_text(totals->classes, state->str, class);
    totals->weak += strcmp(class, "sc") != 0 ? bin->count : 0;
    totals->beyond_model |= strcmp(class, "beyond-model") == 0;
    if (strcmp(class, "forbidden") == 0)
        json_array_append_new(totals->forbidden, json_string(state->str));
}

static json_t *unseen_states(const Judge *judge, const json_t *histogram)
{
    json_t *unseen = json_array();
    g_autofree uint32_t *order = states_in_order(judge->test, &judge->allowed.states);
    g_autoptr(GString) state = g_string_new(NULL);
    for (uint32_t i = 0; i < judge->allowed.states.count; i++) {
        state_spell(judge->test, row_set_at(&judge->allowed.states, order[i]), state);
        if (json_object_get(histogram, state->str) == NULL)
            json_array_append_new(unseen, json_string(state->str));
    }
    return unseen;
}

static void add_counts(json_t *record, const Judge *judge, const TestOutcome *outcome,
                       GString *note)
{
    const Histogram *seen = outcome->histogram;
    g_auto(RowSet) states = {0};
    for (uint32_t i = 0; i < seen->count; i++)
        row_set_add(&states, histogram_row(seen, i), judge->test->shown_count);
    g_autofree uint32_t *order = states_in_order(judge->test, &states);
    g_autoptr(json_t) classes = json_object();
    g_autoptr(json_t) forbidden = json_array();
    Totals totals = {json_object(), classes, json_array(), forbidden, .first_positive = NAN};
    for (uint32_t i = 0; i < seen->count; i++)
        add_state(judge, histogram_row(seen, order[i]), &seen->bins[order[i]], &totals);
    record_set_count(record, "iterations", totals.iterations);
    record_set_count(record, "filtered", outcome->filtered);
    record_set_number(record, "seconds", outcome->facts.seconds);
    json_object_set_new(record, "histogram", totals.histogram);
    record_set_count(record, "positive", totals.positive);
    json_object_set_new(record, "satisfying", totals.satisfying);
    record_set_text(record, "observation", observation_name(totals.positive, totals.iterations));
    record_set_number(record, "first_positive_seconds", totals.first_positive);
    if (is_decided(judge)) {
        json_object_set(record, "classes", classes);
        record_set_count(record, "weak", totals.weak);
        json_object_set(record, "forbidden", forbidden);
        json_object_set_new(record, "unseen", unseen_states(judge, totals.histogram));
        record_set_flag(record, "unexpected", json_array_size(forbidden) > 0);
    }
    if (totals.beyond_model)
        note_add(note, model_excuse(judge->test, judge->model, &judge->allowed));
    if (outcome->ended_early)
        note_add(note, "The run saw so many different states that it may have ended early.");
}

static json_t *times_alone(const Test *test, const RunFacts *facts)
{
    json_t *times = facts->timed_threads ? json_array() : json_null();
    for (int i = 0; i < test->thread_count && facts->timed_threads; i++)
        json_array_append_new(times, json_measured(facts->nanoseconds_alone[i]));
    return times;
}

/* A log has no topology, and may not even say how many CPUs there were. */
static void add_conditions(json_t *record, const Test *test, const TestOutcome *outcome,
                           const Topology *topology, GString *note)
{
    static const double TOLERATED_LOSS = 0.25;
    const RunFacts *facts = &outcome->facts;
    bool had_enough = topology && outcome->cpu_count >= test->thread_count;
    int available = had_enough ? topology->count : outcome->cpu_count;
    json_t *cpus = available > 0 ? json_array() : json_null();
    for (int i = 0; i < MIN(outcome->cpu_count, available); i++)
        json_array_append_new(cpus, json_integer(topology ? topology->cpus[i].id : i));
    json_object_set_new(record, "cpus", cpus);
    json_object_set_new(record, "oversubscribed",
                        available > 0 ? json_boolean(test->thread_count > available) : json_null());
    record_set_number(record, "instances", NAN);
    if (available > 0)
        note_add(note, placement_note(test, available, topology ? topology->cores : available));
    if (topology)
        record_set_count(record, "instances", (uint64_t)outcome->instances);
    if (topology == NULL || outcome->histogram == NULL)
        return;
    bool is_busy = facts->disturbed_seconds > TOLERATED_LOSS * facts->seconds;
    json_object_set_new(record, "noise", is_busy ? json_pack("[s]", "preempted") : json_array());
    record_set_flag(record, "pinned", facts->pinned);
    if (!facts->pinned)
        note_add(note, "A thread could not be kept on its CPU.");
}

json_t *judge_record(const Judge *judge, const char *file, const TestOutcome *outcome,
                     const Topology *topology)
{
    static const char *const STATUSES[] = {[CHILD_FINISHED] = "ok",
                                           [CHILD_STALLED] = "stalled",
                                           [CHILD_TIMED_OUT] = "stalled",
                                           [CHILD_CRASHED] = "crashed"};
    static const char *const MEASURED[] = {
        "iterations", "filtered",    "seconds", "histogram", "classes", "positive",
        "satisfying", "observation", "weak",    "forbidden", "unseen",  "first_positive_seconds",
        "pinned",     "noise"};
    const Test *test = judge->test;
    json_t *record = test_record_new("litmus", test, file, judge->model, &judge->allowed);
    record_set_text(record, "status", STATUSES[outcome->end]);
    record_set_text(record, "reason", outcome->reason);
    for (size_t i = 0; i < G_N_ELEMENTS(MEASURED); i++)
        json_object_set_new(record, MEASURED[i], json_null());
    g_autoptr(GString) note = g_string_new(NULL);
    add_conditions(record, test, outcome, topology, note);
    if (outcome->histogram != NULL)
        add_counts(record, judge, outcome, note);
    record_set_text(record, "expected", verdict_observation(&judge->allowed, test));
    json_object_set_new(record, "weak_allowed",
                        is_decided(judge) ? json_boolean(judge->allows_weak) : json_null());
    json_object_set_new(record, "nanoseconds_alone", times_alone(test, &outcome->facts));
    record_set_text(record, "note", note->len > 0 ? note->str : NULL);
    return record;
}
