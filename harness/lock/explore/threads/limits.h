/* The counts at which a counter is likely to change what a lock does. */
#pragma once

#include "lock/load/source.h"

/* The larger integer literals of the lock's files and flags, as a rising array of uint64_t. The
 * caller frees it. */
GArray *literals_in(const LockSource *source);

/* The next count above `count` that is one of the `literals`, a power of two, or a digit followed
 * by zeros. `count` is below 2^62. */
uint64_t next_likely_limit(const GArray *literals, uint64_t count);
