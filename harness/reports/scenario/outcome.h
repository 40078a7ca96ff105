/* What a scenario's records say, in words that the terminal and the report share. `variants` is a
 * JSON array of one scenario's records, and `record` is one of them. The caller frees each result.
 */
#pragma once

#include "reports/analysis/select.h"
#include "reports/format/table.h"

/* A row a variant, with its faults and its cost. */
Table *outcome_table(const json_t *variants);

/* What one variant does, and whatever came of it that the table cannot hold. */
char *outcome_remark(const json_t *variants, size_t index);

/* Who holds and who awaits what: a row for each thread in the record's graph. */
Table *outcome_holdings(const json_t *record);

/* The actors of the record's timeline, by thread. The record owns the strings. */
GPtrArray *outcome_actors(const json_t *record);

bool outcome_has_cycle(const json_t *record);
bool outcome_has_culprit(const json_t *record);

/* Whether the thread of that index is left when the record's graph has been reduced. */
bool outcome_deadlocked(const json_t *record, size_t thread);
