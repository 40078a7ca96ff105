/* What the runs of a survey add up to. */
#pragma once

#include "records/record.h"
#include "reports/format/table.h"

/* The `survey` record of docs/records/litmus.md, from the `survey-test` ones among `records`; or
 * NULL when there are none. The caller releases it. */
json_t *survey_finding(const json_t *records);

/* These take that record. The caller frees what they return. */
Table *survey_table(const json_t *finding);
char *survey_conclusion(const json_t *finding);
void print_survey(const json_t *finding);

/* "12.3 k of 4.5 M", with any caveat, for one of its reorderings or remedies. */
char *survey_count(const json_t *probe);

/* "+7.2 ns", for a remedy. */
char *survey_cost(const json_t *remedy);
