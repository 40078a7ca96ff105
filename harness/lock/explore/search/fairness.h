/* Cycles that a real machine could go round for ever. */
#pragma once

#include "lock/explore/search/search.h"

typedef struct {
    const bool *allowed; /* by state */
    unsigned hidden;     /* moves with one of these bits are not taken */
    bool may_stay_outside;
    bool must_change_memory;
} CycleQuery;

/* Whether there is a cycle in which every thread steps, every store is in the end seen by all, and
 * no weak compare-and-swap fails for no reason. The search must have kept its edges. Under a
 * symmetry and rc11, the answer may be true when there is none. */
bool has_fair_cycle(const Search *search, CycleQuery query);

/* The way to such a cycle and round it, or NULL edges. */
Witness fair_cycle(const Search *search, CycleQuery query);
