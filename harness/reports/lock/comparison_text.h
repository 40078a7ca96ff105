/* What `compare` prints. */
#pragma once

#include "records/record.h"

#include <stdio.h>

void comparison_print(const json_t *comparisons, const json_t *differences, FILE *stream);
