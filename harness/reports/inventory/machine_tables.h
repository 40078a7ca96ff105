/* What `machine` prints. */
#pragma once

#include "records/record.h"

#include <stdio.h>

/* The machine record, then any instruction costs and core-to-core latencies. */
void machine_tables_print(const json_t *records, FILE *stream);
