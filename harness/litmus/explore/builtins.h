#pragma once

#include "records/record.h"

/* One record of kind "test" for each built-in litmus test: "name", "summary", "threads",
 * "condition", and "expected", which maps each model to "Never" or "Sometimes" for the test
 * without fences. The caller owns the array; NULL on failure. */
json_t *builtin_tests_describe(GError **error);
