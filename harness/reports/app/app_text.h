/* What `app` prints. */
#pragma once

#include "records/record.h"

#include <stdio.h>

/* Takes records of any kind. */
void print_apps(const json_t *records, FILE *stream);
