/* The time that one fence or atomic instruction adds to a loop. */
#pragma once

#include "base/error.h"
#include "records/record.h"

size_t instruction_count(void);
const char *instruction_name(size_t instruction);

/* An `instruction` record, measured on `cpu`. */
json_t *instruction_measure(size_t instruction, bool full_buffer, int cpu, GError **error);
