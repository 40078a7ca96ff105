#pragma once

#include "advice/fence_sets.h"
#include "lock/explore/threads/tables.h"

/* The fence points worth trying: the first after each shared store, or with `after_loads` after
 * each shared access, in the function that makes it and in each of its callers. */
PlaceSet points_after_accesses(const ThreadTables *tables, bool after_loads);
