/* Finds a smallest cycle that one model allows and another forbids, by trying each in order of
 * size. */
#pragma once

#include "litmus/generate/enumerate.h"
#include "memory/model.h"

typedef struct {
    bool found;
    Cycle cycle;
    Model allowing, forbidding;
    int exhausted; /* every cycle up to this size was tried, and gave no difference */
    size_t tried;
    size_t undecided; /* of those; these could hide a smaller one */
} Difference;

/* Fails when a model cannot judge the target's tests at all. */
bool difference_find(const Vocabulary *vocabulary, const Model models[2], int size_limit,
                     double seconds, Difference *difference, GError **error);
