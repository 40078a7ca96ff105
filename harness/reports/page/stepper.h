/* An execution as a list of steps, which embedded/stepper.js turns into a diagram. */
#pragma once

#include "records/record.h"
#include "reports/page/page.h"

/* A lock's counterexample or a test's witness; NULL when the check has none. */
const json_t *execution_of(const json_t *check);

/* Shows the execution of a check that has one. */
void page_stepper(Page *page, const json_t *check, bool open);
