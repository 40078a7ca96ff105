/* The smallest sets of places whose fences make a subject hold. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

enum { PLACE_SET_LIMIT = 2048, FENCE_SETS_LIMIT = 64 };

/* Places are numbered from 0 by the caller. */
typedef struct {
    uint64_t words[PLACE_SET_LIMIT / 64];
} PlaceSet;

static inline bool place_set_has(const PlaceSet *set, unsigned place)
{
    return place < PLACE_SET_LIMIT && set->words[place / 64] >> place % 64 & 1;
}

static inline void place_set_add(PlaceSet *set, unsigned place)
{
    g_assert(place < PLACE_SET_LIMIT);
    set->words[place / 64] |= UINT64_C(1) << place % 64;
}

/* The first member from `from` on, or PLACE_SET_LIMIT. */
unsigned place_set_next(const PlaceSet *set, unsigned from);

#define FOR_EACH_PLACE(place, set)                                                                 \
    for (unsigned(place) = place_set_next(set, 0); (place) < PLACE_SET_LIMIT;                      \
         (place) = place_set_next(set, (place) + 1))

typedef enum { ADVICE_HOLDS, ADVICE_FAILS, ADVICE_UNDECIDED } AdviceVerdict;

/* The verdict with a fence at each of `fenced`. `blamed` comes empty. On a failure it may be given
 * the places where one more fence could have prevented that execution, which saves questions. */
typedef AdviceVerdict AskAboutFences(void *context, const PlaceSet *fenced, PlaceSet *blamed);

/* Every cheapest subset of `candidates` that holds, up to FENCE_SETS_LIMIT of them, as an array of
 * PlaceSet in the order of their places. `costs` has a positive number for each place, or is NULL
 * for 1 each. The array is empty if none holds, and NULL as soon as an answer is undecided. The
 * caller frees it. */
GArray *fence_sets_find(const PlaceSet *candidates, const unsigned *costs, AskAboutFences *ask,
                        void *context);
