/* Extends witnesses through a complete search that kept its edges. */
#pragma once

#include "lock/explore/search/search.h"

typedef bool (*EdgeTest)(const void *context, Edge edge);

uint32_t witness_end(const Witness *witness);

/* Adds the shortest path that stays in `allowed` states until an edge that passes `test`. There
 * must be one. */
void witness_extend(Witness *witness, const Search *search, const bool *allowed, EdgeTest test,
                    const void *context);

typedef struct {
    bool may_stay_outside;
    bool must_change_memory;
} Fairness;

/* Looks among the `allowed` states, whose components are given, for a cycle in which every thread
 * steps and every buffered store reaches memory. The witness has NULL edges if there is none. */
Witness fair_cycle(const Search *search, const Components *allowed, Fairness fairness);
