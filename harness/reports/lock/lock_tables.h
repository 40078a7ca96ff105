/* Lock records as tables for the terminal. */
#pragma once

#include "records/record.h"

#include <stdio.h>

/* A row for each configuration, with medians over its repeats. */
void lock_tables_print(const json_t *records, FILE *stream);
