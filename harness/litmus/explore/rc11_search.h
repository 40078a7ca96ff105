/* Builds every RC11 execution of a C test, each once. */
#pragma once

#include "litmus/explore/model.h"

enum { RC11_STEP_LIMIT = 5000000 };

Verdict rc11_decide(const Test *test);
json_t *rc11_steps_to(const Test *test, const uint64_t *goal);
