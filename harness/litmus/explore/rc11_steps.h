#pragma once

#include "litmus/explore/rc11_graph.h"
#include "records/record.h"

/* An execution as the steps of a witness, with each read after the write that it reads. */
json_t *graph_steps(const Graph *graph, const Test *test);
