/* Makes the moves of a search's waiting states, on every CPU. */
#pragma once

#include "lock/explore/search/search.h"

typedef struct Frontier Frontier;

Frontier *frontier_new(Search *search);
void frontier_free(Frontier *frontier);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Frontier, frontier_free)

/* Expands some thousands of the states that wait, or all of them if they are fewer. */
void frontier_advance(Frontier *frontier);
