/* Two histories that leave a thread in the same state have the same future, so they share their
 * children, and the tree becomes a graph with no cycle. But whether a thread waits depends on the
 * way that it came. Invariant: a thread in which loops.h has found anything has no merged history.
 * All of these need the histories' mutex. */
#pragma once

#include "graphs/threads/history.h"

Merging *merging_new(void);
void merging_free(Merging *merging);

/* For when every History is freed. */
void merging_forget(Merging *merging);

/* An earlier history whose children this new one may share, or else the new one. It makes the
 * histories void when it finds that some should not have been merged. */
History *merging_find_twin(Histories *histories, History *history);
