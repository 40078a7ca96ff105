/* A study at a glance, for the terminal. */
#pragma once

#include "records/record.h"

#include <stdio.h>

void study_tables_print(const json_t *records, FILE *stream);
