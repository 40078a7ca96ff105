/* A complete candidate execution, described for a record. */
#pragma once

#include "litmus/explore/candidates/candidate.h"
#include "records/record.h"

/* As memory/execution.h has it. `cycle` holds the CatEdges to mark, and may be NULL. */
json_t *candidate_graph(Candidate *candidate, const GArray *cycle);

/* Its events one after another, each read after its source wherever program order allows.
 * `race` may be NULL. */
json_t *candidate_steps(Candidate *candidate, const CatEdge *race);

/* What a write puts in its cell, as "x=1" with that `separator`. The caller frees it. */
char *spell_write(Candidate *candidate, int write, const char *separator);
