/* Tells which graphs are likely to end in a wrong count, and so are worth running on. */
#pragma once

#include "graphs/search/graph.h"

/* Whether a thread read a variable and then overwrote what another had stored in between.
 * `only_computed` asks for a value made from the one read, as a count is and a lock's flag is not.
 * Needs the histories' mutex. */
bool graph_loses_update(const Graph *graph, bool only_computed);
