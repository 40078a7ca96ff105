/* --invariant: a C expression, compiled with the lock, that must be true in every state. */
#pragma once

#include "lock/explore/search/search.h"

/* Searches a step at a time with every variable followed, and sets `against` to the way to the
 * first state in which the expression is false, if there is one. NULL on failure. */
Search *search_invariant(Automaton *automaton, SearchPlan plan, Witness *against, GError **error);

/* Whether the expression is false of the memory there. It runs as thread 0, on its stack. */
bool breaks_invariant(const Origin *origin);
