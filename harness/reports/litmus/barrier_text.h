/* The `fences` records of litmus tests, in the terminal and on the page. */
#pragma once

#include "records/record.h"
#include "reports/page/page.h"

#include <stdio.h>

void print_test_barriers(const json_t *record, FILE *stream);

/* Adds nothing if `searches` is empty. */
void show_test_barriers(Page *page, const json_t *searches);
