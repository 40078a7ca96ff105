/* What `fences --measure` and `orders --measure` found on the hardware. */
#pragma once

#include "records/record.h"
#include "reports/format/table.h"

/* A row for each member of the record's "measured". */
Table *measured_table(const json_t *record);

/* Prints nothing for a record without "measured". */
void print_measured(const json_t *record, FILE *stream);

/* "12" in the subject's own file, and "pair.h:5" in another. The caller frees it. */
char *place_label(const json_t *record, const json_t *place);
