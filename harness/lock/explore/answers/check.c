#include "lock/explore/answers/answers.h"
#include "lock/explore/answers/counterexample.h"
#include "lock/explore/answers/diagram.h"
#include "lock/explore/answers/hangs.h"
#include "lock/explore/search/liveness.h"

enum { SINGLE_STEP_STATES = 300000, SHORT_BUFFER = 3, SHORT_BUFFER_STATES = 5000 };

static void set_safety(const Search *search, bool doubted, json_t *record)
{
    for (Property property = 0; property < SAFETY_COUNT; property++)
        if (search_breaks(search, property) || (search->complete && !doubted))
            record_set_flag(record, PROPERTY_FIELDS[property], !search_breaks(search, property));
}

static void set_liveness(const Liveness *liveness, bool doubted, json_t *record)
{
    for (Property property = SAFETY_COUNT; property < PROPERTY_COUNT; property++)
        if (liveness->against[property].edges != NULL || !doubted)
            record_set_flag(record, PROPERTY_FIELDS[property],
                            liveness->against[property].edges == NULL);
    if (liveness->overtaking == OVERTAKING_UNBOUNDED)
        record_set_text(record, "overtaking", "unbounded");
    else if (!doubted)
        record_set_count(record, "overtaking", liveness->overtaking);
}

/* Moves of several steps would leave needless ones in, so this searches again a step at a time. */
static json_t *shortest_break(const LoadedLock *lock, const Search *found, Property property)
{
    SearchPlan plan = found->plan;
    plan.config.single_steps = true;
    plan.keeps_edges = false;
    plan.stop_at = (unsigned)MOVE_BREAKS << property;
    plan.budget.states = SINGLE_STEP_STATES;
    g_autoptr(Search) again = search_run(lock->automaton, &plan, NULL);
    const Search *search = again != NULL && search_breaks(again, property) ? again : found;
    g_auto(Witness) witness = witness_of_break(search, property);

    return counterexample_of(lock, search, &witness, property);
}

static json_t *counterexample(const LoadedLock *lock, const Search *search,
                              const Liveness *liveness)
{
    int wanted = lock->task->property;

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (wanted == FIRST_FALSE_PROPERTY ? property == PROPERTY_FIFO : wanted != (int)property)
            continue;
        if (property < SAFETY_COUNT && search_breaks(search, property))
            return shortest_break(lock, search, property);
        if (liveness->against[property].edges != NULL)
            return counterexample_of(lock, search, &liveness->against[property], property);
    }
    return json_null();
}

/* Liveness needs every state, and a lock without fences fills whatever buffer it is given. One that
 * has lost exclusion already does not earn the longer search. */
static void shorten_buffer_if_broken(const LoadedLock *lock, SearchPlan *plan, unsigned overlap)
{
    SearchPlan trial = *plan;
    trial.config.buffer = SHORT_BUFFER;
    trial.stop_at = overlap;
    trial.budget.states = SHORT_BUFFER_STATES;
    g_autoptr(Search) search = search_run(lock->automaton, &trial, NULL);

    if (search != NULL && (search->broken & overlap))
        plan->config.buffer = SHORT_BUFFER;
}

bool answer_check(const LoadedLock *lock, json_t *record, G_GNUC_UNUSED void *context,
                  GError **error)
{
    const Task *task = lock->task;
    SearchPlan plan = first_plan(lock);
    bool wants_liveness = properties_of(task->model) == PROPERTY_COUNT;
    unsigned overlap = MOVE_BREAKS << PROPERTY_EXCLUSION;

    plan.keeps_edges = plan.config.keeps_outside = wants_liveness;
    plan.stop_at = wants_liveness || task->property == PROPERTY_CRASH_FREE ? 0 : overlap;
    if (!survey_under_sc(lock, record, error))
        return false;
    if (task->model == MODEL_TSO && task->limits.buffer == 0)
        shorten_buffer_if_broken(lock, &plan, overlap);
    g_autoptr(Search) search = search_widening(lock, plan, overlap, error);
    if (search == NULL)
        return false;

    const char *doubt = search->broken & plan.stop_at ? NULL : reason_undecided(search);
    g_auto(Liveness) liveness = {0};
    set_safety(search, doubt != NULL, record);
    if (wants_liveness && search->complete) {
        liveness = liveness_of(search);
        set_liveness(&liveness, doubt != NULL, record);
    }
    if (doubt == NULL && !search->broken)
        warn_of_hang(lock, search, "it", record);
    record_set_text(record, "undecided", doubt);
    record_set_count(record, "explored", search->states.count);
    json_object_set_new(record, "bounds", bounds_record(lock, search));
    json_object_set_new(record, "counterexample", counterexample(lock, search, &liveness));
    if (task->diagram != DIAGRAM_NONE)
        json_object_set_new(record, "dot", diagram_of(lock, search->plan));
    return true;
}
