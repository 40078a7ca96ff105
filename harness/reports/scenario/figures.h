/* The figures of one scenario. */
#pragma once

#include "records/record.h"
#include "reports/draw/figure.h"

/* The resource-allocation graph of a record that holds a cycle, with the cycle marked. */
Figure *scenario_graph_figure(const json_t *record);

/* These take a JSON array of the scenario's records, and give NULL when those have nothing to show.
 */
Figure *scenario_timeline_figure(const json_t *variants);
Figure *scenario_waits_figure(const json_t *variants);
Figure *scenario_cpu_figure(const json_t *variants);
