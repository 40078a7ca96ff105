/* The steps of a witness, as docs/records/litmus.md describes them. */
#pragma once

#include "litmus/load/test.h"
#include "records/record.h"

/* "x = 1", with `separator` for the equals sign. The caller frees it. */
char *spell_access(const Test *test, uint64_t address, const char *separator, uint64_t value,
                   IntType type);

/* A step with null `buffers`. `memory` is laid out like the test's. */
json_t *step_new(const Test *test, int thread, const Op *op, const char *effect,
                 const uint64_t *memory);
