/* The verdicts on locks and programs among `records`, for the terminal and for a spreadsheet. */
#pragma once

#include "records/record.h"

#include <stdio.h>

/* For one subject, a row a model; for several, a row a subject. `flags`, ended by NULL, are the
 * words that `explain` needs as well to find the same failure. */
void print_verdicts(const json_t *records, const char *const *flags, FILE *stream);

/* Names the subjects that neither pass nor fail, if there are any. It belongs after all else. */
void print_undecided(const json_t *records, FILE *stream);

/* Writes <folder>/verdicts.csv, with a row a subject and --fence value. */
bool save_verdicts(const json_t *records, const char *folder, GError **error);
