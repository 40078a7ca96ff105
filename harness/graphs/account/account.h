/* Tells a failing execution as a record's `counterexample` (docs/records/program.md): a summary,
 * steps and a graph. The caller must hold the histories' mutex. */
#pragma once

#include "graphs/search/faults.h"
#include "graphs/search/run_on.h"
#include "native/symbols.h"

enum { ACCOUNT_STEP_LIMIT = 200 }; /* the middle of a longer execution is left out */

/* How many events lead to the fault. */
size_t account_size(const Graph *graph, const Fault *fault);

json_t *account_of_fault(const Graph *graph, const Fault *fault, const Symbols *symbols);
json_t *account_of_ending(const Graph *graph, const Ending *ending, const Symbols *symbols);
