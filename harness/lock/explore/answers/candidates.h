#pragma once

#include "lock/explore/threads/program.h"

/* The lines, as sorted ints, after which a fence is worth trying: the start of unlock, and the
 * first fence point after each shared store, or with `after_loads` after each shared access. A
 * helper's point is joined by those after its calls. `program` has kept every fence point. */
GArray *candidate_lines(const ThreadTables *program, bool after_loads);

/* The lines of the fences that the lock already has, as sorted ints. */
GArray *fence_lines(const ThreadTables *program);
