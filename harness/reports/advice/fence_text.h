/* A `fences` record for a lock or a program, in words. */
#pragma once

#include "records/record.h"

#include <stdio.h>

/* A line of text for each of a set's `lines`; `places` is NULL in the records of older runs. The
 * caller frees it. */
char *fence_lines_text(const json_t *record, const json_t *lines, const json_t *places);

void print_fence_sets(const json_t *record, FILE *stream);
