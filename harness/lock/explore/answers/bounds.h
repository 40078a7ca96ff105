/* Chooses the bounds of a search, and words them. */
#pragma once

#include "lock/explore/search/search.h"
#include "lock/explore/task.h"
#include "lock/explore/threads/long_runs.h"

/* The same lock from states late in long runs, which are made once for all its variants. */
typedef struct {
    GPtrArray *automata; /* NULL until they are asked for */
    LongRuns runs;
} LateStarts;

struct LoadedLock {
    const Task *task;
    Automaton *automaton;
    double deadline;
    LateStarts *late;
};

/* The task's model and variant under the first bounds, stopping nowhere. */
SearchPlan first_plan(const LoadedLock *lock);

/* A short search under sc. It finds most values cheaply, and sets the record's "warnings". */
bool survey_under_sc(const LoadedLock *lock, json_t *record, GError **error);

/* Like search_run, and then again with wider bounds while that is cheap and nothing in `breaks` is
 * found. Values stay with the automaton and slow every later search of it, so a search that
 * stops at any failure, of which there are usually many, gets no more of them. */
Search *search_widening(const LoadedLock *lock, SearchPlan plan, unsigned breaks, GError **error);

/* Automata that start where a counter is about to wrap, or to send a thread a new way. */
const LateStarts *late_starts(const LoadedLock *lock);

/* Why a search in which nothing broke proves nothing, or NULL. */
const char *reason_undecided(const Search *search);

bool bound_was_reached(const Search *search, Bound bound);

json_t *bounds_record(const LoadedLock *lock, const Search *search);

#define LOAD_BUFFERING_TEXT "load buffering, which Arm and RISC-V allow, was left out"

/* Adds a bound that was reached to such a record. */
void bounds_add(json_t *bounds, const char *field, uint64_t limit, const char *text);

/* Adds what the lock's inline assembly leaves out of the model, if anything. */
void bounds_add_assembly(json_t *bounds, const Task *task);

/* The site's line without its indentation, or JSON null. It may be in a header. */
json_t *site_text(const LoadedLock *lock, const Site *site);
