/* Explores every execution of a test under sc, tso or pso, breadth first. */
#pragma once

#include "litmus/explore/model.h"

enum { SEARCH_STATE_LIMIT = 1000000, SEARCH_MEGABYTE_LIMIT = 64 };

/* Whether the machine has the model, and the test only ops that it can run. */
bool buffers_can_run(const Test *test, Model model);

Verdict buffers_decide(const Test *test, Model model);
json_t *buffers_steps_to(const Test *test, Model model, const uint64_t *goal);
