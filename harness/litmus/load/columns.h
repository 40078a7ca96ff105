/* The columns of a final state: gathered as the condition names them, then put in herd7's order. */
#pragma once

#include "litmus/load/test.h"

/* Finds or adds a column. NONE at COLUMN_LIMIT. */
int test_add_column(Test *test, Column column);

/* Sorts the columns, gives them their types, and marks the variables that they observe. */
void test_settle_columns(Test *test);
