#pragma once

#include "records/record.h"

#include <stdio.h>

/* A lock's `explain` record for the terminal. `holds_under` names the models that were tried
 * without a failure, and `property` is the one asked about, or NULL. */
void print_explanation(const json_t *record, const char *holds_under, const char *property,
                       FILE *stream);

/* Prints formatted text that may hold a user's names. */
void print_plainly(FILE *stream, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A step's line, as "12" or for a header "pair.h:5"; or "". The caller frees it. */
char *step_place(const json_t *step);
