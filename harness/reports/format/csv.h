/* Records for spreadsheets and data frames. */
#pragma once

#include "records/record.h"

/* Writes <folder>/<stem>.csv from a JSON array: a row a record, a column a field. */
bool csv_write(const json_t *records, const char *folder, const char *stem, GError **error);

/* The machine records as machine.csv, and the rest as results.csv. */
bool csv_write_results(const json_t *records, const char *folder, GError **error);
