/* An execution's graph (memory/execution.h), in the terminal and as a figure. */
#pragma once

#include "records/record.h"
#include "reports/draw/figure.h"

#include <stdio.h>

/* A column of lettered events for each thread, then the edges by relation and the marked ones.
 * Prints nothing for NULL. */
void print_execution_graph(const json_t *graph, FILE *stream);

/* NULL when there is no graph. Of a long execution it draws each thread's last events. */
Figure *execution_graph_figure(const json_t *graph, const char *name, const char *title);
