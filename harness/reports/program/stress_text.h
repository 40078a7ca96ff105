/* What `stress` found, in the same words for the terminal and the page. */
#pragma once

#include "records/record.h"
#include "reports/format/table.h"

/* A row for each of these `stress` records. */
Table *stress_table(const json_t *trials);

/* The failures and caveats of one record, a line each; "" if it has none. The caller frees it. */
char *stress_details(const json_t *trial);

/* Takes records of any kind. */
void print_stress(const json_t *records, FILE *stream);
