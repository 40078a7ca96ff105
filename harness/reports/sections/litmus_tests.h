/* Litmus tests as listings and figures. */
#pragma once

#include "records/record.h"
#include "reports/page/page.h"

/* The threads of a record that has a `program`, side by side, and its condition. */
void page_test_program(Page *page, const json_t *record);

/* The CPU among `records` that made these runs, or the log that they came from. The caller frees
 * it. */
char *runs_origin(const json_t *runs, const json_t *records);

/* Says so when the counts of these runs came from a log. */
void page_logged_runs(Page *page, const json_t *runs);

/* A figure of how often each test showed its outcome. `tests` has an array of runs for each. */
void page_test_outcomes(Page *page, const json_t *tests, const char *cpu);

/* A figure of how often each final state came up in the runs of one test. */
void page_test_states(Page *page, const json_t *runs);
