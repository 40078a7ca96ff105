/* `check` and `explain` of litmus tests on the terminal. `records` is an array of their records. */
#pragma once

#include "records/record.h"

#include <stdio.h>

void print_test_checks(const json_t *records, FILE *stream);

/* Cuts a record's lists of states down to their lengths, which is all that a summary of many tests
 * needs: a folder's states may not fit in memory. */
void abridge_test_check(json_t *record);

void print_test_explanations(const json_t *records, FILE *stream);
