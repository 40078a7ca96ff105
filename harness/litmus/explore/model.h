/* What a memory model allows a litmus test to do. */
#pragma once

#include "base/row_set.h"
#include "litmus/load/test.h"
#include "memory/model.h"
#include "records/record.h"

enum { FINAL_STATE_LIMIT = 1 << 16 };

typedef struct {
    RowSet states; /* the shown columns of each final state that passes the filter */
    bool racy;
    bool bounded;
    char *undecided; /* why `states` is incomplete, or NULL */
} Verdict;

void verdict_clear(Verdict *verdict);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Verdict, verdict_clear)

static inline bool model_applies(Model model, const Test *test)
{
    return model_runs_code(model) && (model != MODEL_RC11 || test->dialect == DIALECT_C);
}

Verdict test_decide(const Test *test, Model model);

/* One test's verdicts, each worked out when it is first asked for. */
typedef struct {
    const Test *test;
    Verdict by_model[MODEL_COUNT];
    bool known[MODEL_COUNT];
} TestVerdicts;

const Verdict *test_verdict(TestVerdicts *verdicts, Model model);
void test_verdicts_clear(TestVerdicts *verdicts);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TestVerdicts, test_verdicts_clear)

/* The steps of an execution that ends in `goal`, a state that the model allows. */
json_t *test_steps_to(const Test *test, Model model, const uint64_t *goal);

static inline bool verdict_allows(const Verdict *verdict, const Test *test, const uint64_t *row)
{
    return row_set_has(&verdict->states, row, test->shown_count);
}

/* For the models themselves. */
void verdict_add(Verdict *verdict, const Test *test, const uint64_t *row);
void verdict_give_up(Verdict *verdict, char *reason); /* takes the reason */
