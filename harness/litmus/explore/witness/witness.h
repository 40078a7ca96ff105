/* Why a model allows an outcome, or why not. docs/records/litmus.md gives the fields. */
#pragma once

#include "litmus/explore/model.h"

/* An execution that ends in `goal`, a state of `verdict`: its `state`, `steps` and `graph`. With no
 * goal, one that the condition is about. JSON null when there is none. */
json_t *test_witness(const Test *test, Model model, const Verdict *verdict, const uint64_t *goal);

/* For each flag of `verdict`, an execution that raises it. */
json_t *test_flagged(const Test *test, Model model, const Verdict *verdict);

/* For a condition that the model rules out: a candidate execution that meets it, and the axiom that
 * this breaks. JSON null when there is no such candidate. */
json_t *test_refutation(const Test *test, Model model);
