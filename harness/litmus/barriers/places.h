/* Where a barrier can go in a litmus test. */
#pragma once

#include "litmus/load/parse.h"

/* An array of AddedBarrier, in the order of the text: each of the test's barriers at each place
 * where it can stand between two accesses. Of places that no access, branch or label separates,
 * only the first is taken. The caller frees it. */
GArray *barrier_choices(const Test *test);

/* How many of the thread's statements before this one access memory. */
int accesses_before(const ThreadCode *code, int statement);
