/* Chooses the bounds of a search, and words them. */
#pragma once

#include "lock/explore/search/search.h"
#include "lock/explore/task.h"

enum { BREAKS_ANYTHING = MOVE_BREAKS * ((1 << SAFETY_COUNT) - 1) };

typedef struct {
    const Task *task;
    Automaton *automaton;
    double deadline;
} Inquiry;

/* The task's model and variant under the first bounds, stopping nowhere. */
Question inquiry_question(const Inquiry *inquiry);

/* A short search under sc. It finds most values cheaply, and sets the record's "warnings". */
bool inquiry_survey(const Inquiry *inquiry, json_t *record, GError **error);

/* Like search_run, and then again with wider bounds while nothing in `breaks` is found. */
Search *inquiry_search(const Inquiry *inquiry, Question question, unsigned breaks, GError **error);

/* Why a search in which nothing broke proves nothing, or NULL. */
const char *inquiry_doubt(const Search *search);

json_t *inquiry_bounds(const Inquiry *inquiry, const Search *search);

/* A line of the lock's file without its indentation, or JSON null. */
json_t *inquiry_line(const Inquiry *inquiry, int line);
