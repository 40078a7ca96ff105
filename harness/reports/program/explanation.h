#pragma once

#include "records/record.h"

#include <stdio.h>

/* A program's `explain` record for the terminal. `holds_under` names the models that were tried
 * without a failure. */
void print_program_explanation(const json_t *record, const char *holds_under, FILE *stream);
