/* Chooses the bounds of a search, and words them. */
#pragma once

#include "lock/explore/search/search.h"
#include "lock/explore/task.h"

enum { BREAKS_ANYTHING = MOVE_BREAKS * ((1 << SAFETY_COUNT) - 1) };

struct LoadedLock {
    const Task *task;
    Automaton *automaton;
    double deadline;
};

/* The task's model and variant under the first bounds, stopping nowhere. */
SearchPlan first_plan(const LoadedLock *lock);

/* A short search under sc. It finds most values cheaply, and sets the record's "warnings". */
bool survey_under_sc(const LoadedLock *lock, json_t *record, GError **error);

/* Like search_run, and then again with wider bounds while nothing in `breaks` is found. */
Search *search_widening(const LoadedLock *lock, SearchPlan plan, unsigned breaks, GError **error);

/* Why a search in which nothing broke proves nothing, or NULL. */
const char *reason_undecided(const Search *search);

json_t *bounds_record(const LoadedLock *lock, const Search *search);

/* A line of the lock's file without its indentation, or JSON null. */
json_t *source_line_text(const LoadedLock *lock, int line);
