/* A kernel test's `Result:` comment is the answer that its author expects of the kernel's model. */
#pragma once

#include "litmus/load/test.h"
#include "records/record.h"

/* Sets `expected` in a decided `check` record, and `unexpected` if the answer contradicts it. */
void compare_with_comment(json_t *record, const Test *test);
