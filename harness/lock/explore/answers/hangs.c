#include "lock/explore/answers/hangs.h"

#include "lock/explore/search/liveness.h"

enum { STATE_LIMIT = 250000 };

void warn_of_hang(const LoadedLock *lock, const Search *safe, const char *subject, json_t *record)
{
    const Task *task = lock->task;
    bool taught = task->source->file == NULL &&
                  !lock_source_lists(task->source, "Holds", PROPERTY_NAMES[PROPERTY_DEADLOCK_FREE]);
    if (safe->states.count > STATE_LIMIT || taught)
        return;

    SearchPlan plan = safe->plan;
    plan.keeps_edges = plan.config.keeps_outside = true;
    plan.budget.states = 0;
    g_autoptr(Search) search = search_run(lock->automaton, &plan, NULL);
    if (search == NULL || !search->complete || !may_hang(search))
        return;
    g_autofree char *text = g_strdup_printf(
        "%s: under %s %s can hang: there is a state from which nobody can ever enter",
        task->source->label, model_name(task->model), subject);
    json_array_append_new(json_object_get(record, "warnings"), json_text(text));
}
