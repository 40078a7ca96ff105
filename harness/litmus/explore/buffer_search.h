/* Explores every execution of a test under sc, tso or pso, breadth first. */
#pragma once

#include "litmus/explore/model.h"

enum { SEARCH_STATE_LIMIT = 1000000, SEARCH_MEGABYTE_LIMIT = 64 };

Verdict buffers_decide(const Test *test, Model model);
json_t *buffers_steps_to(const Test *test, Model model, const uint64_t *goal);
