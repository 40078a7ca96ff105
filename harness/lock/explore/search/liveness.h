/* The properties that need the whole graph. docs/checker.md defines them. */
#pragma once

#include "lock/explore/search/search.h"

static const uint32_t OVERTAKING_UNBOUNDED = UINT32_MAX;

typedef struct {
    Witness against[PROPERTY_COUNT]; /* with NULL edges where the property holds */
    uint32_t overtaking;
} Liveness;

/* The search must be complete and have kept its edges. */
Liveness liveness_of(const Search *search);
void liveness_clear(Liveness *liveness);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Liveness, liveness_clear)

/* The one question here that needs no fairness, and so can be asked under any model. */
bool can_deadlock(const Search *search);
