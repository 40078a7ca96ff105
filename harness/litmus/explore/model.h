/* What a memory model allows a litmus test to do. Any thread may call these. */
#pragma once

#include "base/row_set.h"
#include "litmus/explore/rules.h"
#include "records/record.h"

enum { FINAL_STATE_LIMIT = 1 << 16 };

typedef struct {
    RowSet states;  /* the shown columns of each final state that passes the filter */
    uint64_t flags; /* of the model, by cat_flag_name */
    bool racy;
    bool bounded;
    int loop_bound;  /* the jumps back that each thread was allowed, or 0 if they had no bound */
    char *undecided; /* why `states` is incomplete, or NULL */
    /* Set when the states are too many to list, but this and the flags were found all the same. */
    const char *observation;
} Verdict;

void verdict_clear(Verdict *verdict);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Verdict, verdict_clear)

Verdict test_decide(const Test *test, Model model);

typedef enum { TRUTH_NO, TRUTH_UNKNOWN, TRUTH_YES } Truth;

/* Whether the model allows a state that the condition is about: quicker than listing them all.
 * When that is unknown, `*why` says so, for the caller to free. Loops are held to their bound. */
Truth test_allows_sought(const Test *test, Model model, char **why);

/* One test's verdicts, each worked out when it is first asked for. */
typedef struct {
    const Test *test;
    Verdict by_model[MODEL_LIMIT];
    bool known[MODEL_LIMIT];
} TestVerdicts;

const Verdict *test_verdict(TestVerdicts *verdicts, Model model);
void test_verdicts_clear(TestVerdicts *verdicts);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TestVerdicts, test_verdicts_clear)

static inline bool verdict_allows(const Verdict *verdict, const Test *test, const uint64_t *row)
{
    return row_set_has(&verdict->states, row, test->shown_count);
}

const char *observation_name(uint64_t satisfying, uint64_t total);

/* For the searches. */
void verdict_add(Verdict *verdict, const Test *test, const uint64_t *row);
void verdict_give_up(Verdict *verdict, char *reason); /* takes the reason */
