/* Finds the final states that a model allows, among a test's candidate executions. */
#pragma once

#include "litmus/explore/candidates/candidate.h"
#include "litmus/explore/model.h"

enum {
    QUICK_WORK = 1000000,
    SEARCH_WORK_LIMIT = 600000000,
    FIRST_LOOP_BOUND = 2, /* as in herd7 */
};

typedef enum {
    WANT_EVERY_STATE,
    WANT_SATISFYING, /* one state that satisfies the test's formula */
    WANT_FAILING,    /* one that does not */
    WANT_STATE,      /* `state` */
    WANT_FLAGS,      /* no state; `found` sees each execution that raises a new flag */
} SearchGoal;

/* The states that the test's condition is about. */
static inline SearchGoal wanted_by_condition(const Test *test)
{
    return test->quantifier == QUANTIFIER_FORALL ? WANT_FAILING : WANT_SATISFYING;
}

typedef struct {
    Candidate *candidate;
    CatRun *run;
    const uint64_t *row; /* its final state */
} FoundExecution;

typedef struct {
    const CatModel *model;
    SearchGoal wanted;
    const uint64_t *state;
    int loop_bound;
    int64_t work_limit; /* in units of about 50 ns */
    uint32_t state_limit;
    /* Takes the candidates as they come, allowed or not; then `guarantees` are all that holds. */
    bool ignores_axioms;
    CatGuarantees guarantees;
    /* Optional. Sees each wanted execution, and returns whether it is enough. */
    bool (*found)(void *context, const FoundExecution *found);
    void *context;
} CandidateQuery;

typedef enum { SEARCH_IS_WHOLE, SEARCH_PASSED_WORK, SEARCH_PASSED_STATES, SEARCH_FAILED } SearchEnd;

/* Adds to `verdict`, which is undecided unless the search is whole. Flags are sought only with
 * WANT_EVERY_STATE and WANT_FLAGS. */
SearchEnd candidates_search(const Test *test, const CandidateQuery *query, Verdict *verdict);
