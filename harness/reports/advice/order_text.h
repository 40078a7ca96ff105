/* An `orders` record in words, for the terminal and the page. */
#pragma once

#include "records/record.h"
#include "reports/format/table.h"

/* What was found, and its caveats, a sentence a line. The caller frees it. */
char *orders_summary(const json_t *record);

/* Each order above relaxed, and why it stays. */
Table *orders_kept_table(const json_t *record);

void print_orders(const json_t *record, FILE *stream);
