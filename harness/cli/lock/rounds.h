#pragma once

#include "base/random.h"

enum { REPEAT_LIMIT = 10000 };

/* Fills `orders` with 0 to count - 1. Shuffling each round of repeats spreads a drift of the
 * machine evenly over the configurations. */
static inline void shuffle_round(uint64_t *random, unsigned *orders, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        unsigned other = random_below(random, i + 1);
        orders[i] = orders[other];
        orders[other] = i;
    }
}
