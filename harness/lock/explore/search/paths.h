/* Extends witnesses through a search that kept its edges. */
#pragma once

#include "lock/explore/search/search.h"

typedef bool (*EdgeTest)(const void *context, Edge edge);

uint32_t witness_end(const Witness *witness);

/* Adds the shortest path that stays in `allowed` states until an edge that passes `test`. There
 * must be one. */
void witness_extend(Witness *witness, const Digraph *graph, const bool *allowed, EdgeTest test,
                    const void *context);
