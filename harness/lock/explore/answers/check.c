/* Writes a lock's findings into its record. */
#include "base/units.h"
#include "lock/explore/answers/answers.h"
#include "lock/explore/answers/counterexample.h"
#include "lock/explore/answers/diagram.h"
#include "lock/explore/answers/findings.h"

enum { SINGLE_STEP_STATES = 300000 };

static void set_properties(const Task *task, const Findings *findings, json_t *record)
{
    const Overtaking *overtaking = &findings->overtaking;

    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (task_decides(task, property) && findings->of[property].truth != TRUTH_UNKNOWN)
            record_set_flag(record, PROPERTIES[property].field,
                            findings->of[property].truth == TRUTH_HOLDS);
    if (!findings->has_overtaking || !task_decides(task, PROPERTY_FIFO))
        return;
    if (overtaking->most == OVERTAKING_UNBOUNDED)
        record_set_text(record, "overtaking", "unbounded");
    else
        record_set_count(record, overtaking->ends_at_bound ? "overtaking_at_least" : "overtaking",
                         overtaking->most);
}

/* Moves of several steps would leave needless ones in, so this searches again a step at a time. */
static json_t *shortest_break(const LoadedLock *lock, const Finding *finding, Property property)
{
    SearchPlan plan = finding->search->plan;
    plan.config.single_steps = true;
    plan.keeps_edges = false;
    plan.stop_at = (unsigned)MOVE_BREAKS << property;
    plan.budget.states = SINGLE_STEP_STATES;
    g_autoptr(Search) again = search_run(finding->search->automaton, &plan, NULL);

    if (again == NULL || !search_breaks(again, property))
        return counterexample_of(lock, finding->search, &finding->witness, property);
    g_auto(Witness) witness = witness_of_break(again, property);
    return counterexample_of(lock, again, &witness, property);
}

static json_t *counterexample(const LoadedLock *lock, const Findings *findings)
{
    int wanted = lock->task->property;

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const Finding *finding = &findings->of[property];
        if (finding->witness.edges == NULL ||
            (wanted == FIRST_FALSE_PROPERTY ? property == PROPERTY_FIFO : wanted != (int)property))
            continue;
        if (PROPERTIES[property].group == GROUP_SAFETY)
            return shortest_break(lock, finding, property);
        return counterexample_of(lock, finding->search, &finding->witness, property);
    }
    return json_null();
}

static json_t *bounds_of(const LoadedLock *lock, const Findings *findings)
{
    json_t *bounds = bounds_record(lock, findings->widest);

    if (findings->entries_run > 0)
        bounds_add(bounds, "long_runs", findings->entries_run,
                   "later values were searched only near a wrap-around or a new branch");
    return bounds;
}

static void warn_of_what_is_open(const Task *task, const Findings *findings, json_t *record)
{
    const Search *widest = findings->widest;

    if (widest->symmetry != NULL && widest->complete && !task->verdict_only)
        task_warn(record,
                  "%s: starvation and overtaking are left open under %s, because they need every "
                  "order of the %d threads",
                  task->source->label, model_name(task->model), task->threads);
}

bool answer_check(const LoadedLock *lock, json_t *record, G_GNUC_UNUSED void *context,
                  GError **error)
{
    const Task *task = lock->task;
    g_auto(Findings) findings = {0};

    if (!survey_under_sc(lock, record, error) ||
        !findings_of(lock, first_plan(lock).variant, task->verdict_only, &findings, error))
        return false;
    set_properties(task, &findings, record);
    warn_of_what_is_open(task, &findings, record);
    record_set_text(record, "undecided", findings.doubt);
    record_set_count(record, "explored", findings.widest->states.count);
    if (findings.widest->symmetry != NULL)
        record_set_count(record, "symmetry", symmetry_order(findings.widest->symmetry));
    if (findings.widest->gave_up != NULL)
        record_set_flag(record, TOO_LARGE_FIELD, true);
    if (findings.entries_run > 0 && !lock->late->runs.changes_late && findings.doubt == NULL &&
        findings_first_failure(&findings) == PROPERTY_COUNT)
        record_set_flag(record, "steady_counters", true);
    json_object_set_new(record, "bounds", bounds_of(lock, &findings));
    json_object_set_new(record, "counterexample", counterexample(lock, &findings));
    if (task->diagram != DIAGRAM_NONE)
        json_object_set_new(record, "dot", diagram_of(lock, findings.widest->plan));
    return true;
}
