/* What the terminal's views of litmus tests share. */
#pragma once

#include "records/record.h"
#include "reports/format/table.h"

/* Up to this many tests are shown state by state, unless more is asked for. */
enum { DETAILED_TEST_LIMIT = 8 };

/* The name, file, fence, summary and condition. */
void print_test_heading(const json_t *record, FILE *stream);

/* Prints a line made from a format, with control characters made visible. */
void print_line(FILE *stream, Tone tone, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* The strings of a JSON array, as a set that lasts as long as the array. */
GHashTable *states_as_set(const json_t *states);

const char *state_label(const char *state);
