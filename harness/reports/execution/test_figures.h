#pragma once

#include "reports/execution/graph.h"

/* The executions in the record of an explained test: the one that answers its question, forbidden
 * or allowed, then one for each flag. The array frees them. */
GPtrArray *test_figures(const json_t *check);
