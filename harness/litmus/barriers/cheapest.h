/* The cheapest barriers that forbid the outcome of a litmus test. */
#pragma once

#include "litmus/explore/model.h"

/* A `fences` record; docs/records/litmus.md gives its fields. `file` is NULL for a built-in test.
 * The model must apply to the test. NULL if the test cannot be loaded for it. */
json_t *test_fences_record(const Test *test, const char *file, Model model, double seconds,
                           GError **error);
