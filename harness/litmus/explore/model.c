/* Chooses how to decide a test. Its candidate executions are judged by the model's .cat file. The
 * store-buffer machine takes over only where those cannot be listed: it follows loops with no
 * bound, and merges the many orders of writes that end alike. */
#include "litmus/explore/model.h"

#include "litmus/explore/buffers/buffer_search.h"
#include "litmus/explore/candidates/search.h"
#include "litmus/load/state.h"

enum {
    LAST_LOOP_BOUND = 8,
    MANY_STATES = 4096,
};

void verdict_clear(Verdict *verdict)
{
    row_set_clear(&verdict->states);
    g_free(verdict->undecided);
    *verdict = (Verdict){0};
}

void verdict_give_up(Verdict *verdict, char *reason)
{
    if (verdict->undecided == NULL)
        verdict->undecided = reason;
    else
        g_free(reason);
}

void verdict_add(Verdict *verdict, const Test *test, const uint64_t *row)
{
    if (row_set_add(&verdict->states, row, test->shown_count) == FINAL_STATE_LIMIT)
        verdict_give_up(verdict, g_strdup_printf("it has more final states than the limit of %d",
                                                 FINAL_STATE_LIMIT));
}

const char *observation_name(uint64_t satisfying, uint64_t total)
{
    if (satisfying == 0)
        return "Never";
    return satisfying == total ? "Always" : "Sometimes";
}

static bool has_loops(const Test *test)
{
    for (int i = 0; i < test->thread_count; i++)
        if (test->threads[i].loops)
            return true;
    return false;
}

/* Whether the formula can hold and whether it can fail take one state each to show. */
static void find_observation(const Test *test, CandidateQuery query, Verdict *verdict)
{
    static const SearchGoal QUESTIONS[] = {WANT_SATISFYING, WANT_FAILING, WANT_FLAGS};
    uint32_t found[G_N_ELEMENTS(QUESTIONS)];
    for (size_t i = 0; i < G_N_ELEMENTS(QUESTIONS); i++) {
        g_auto(Verdict) answer = {.flags = verdict->flags};
        query.wanted = QUESTIONS[i];
        if (candidates_search(test, &query, &answer) != SEARCH_IS_WHOLE)
            return;
        found[i] = answer.states.count;
        verdict->flags = answer.flags;
        verdict->bounded |= answer.bounded;
        if (found[i] > 0)
            row_set_add(&verdict->states, row_set_at(&answer.states, 0), test->shown_count);
    }
    verdict->observation = observation_name(found[0], found[0] + found[1]);
}

/* Counting candidates' states is far quicker than judging them. */
static bool has_far_too_many_states(const Test *test, CandidateQuery query)
{
    g_auto(Verdict) candidates = {0};
    query.ignores_axioms = true;
    query.guarantees = cat_guarantees(query.model);
    query.state_limit = 2 * FINAL_STATE_LIMIT;
    query.work_limit = 100 * (int64_t)QUICK_WORK;
    return candidates_search(test, &query, &candidates) == SEARCH_PASSED_STATES;
}

static SearchEnd list_states(const Test *test, CandidateQuery query, Verdict *verdict)
{
    query.state_limit =
        test->thread_count > 2 * MODEL_THREAD_LIMIT ? MANY_STATES : FINAL_STATE_LIMIT;
    verdict->loop_bound = query.loop_bound;
    SearchEnd end = candidates_search(test, &query, verdict);
    if (end == SEARCH_PASSED_STATES && query.state_limit < FINAL_STATE_LIMIT) {
        g_clear_pointer(&verdict->undecided, g_free);
        query.state_limit = FINAL_STATE_LIMIT;
        if (has_far_too_many_states(test, query))
            verdict->undecided = g_strdup_printf(
                "its candidate executions have more than %d final states", 2 * FINAL_STATE_LIMIT);
        else
            end = candidates_search(test, &query, verdict);
    }
    if (end == SEARCH_PASSED_STATES)
        find_observation(test, query, verdict);
    return end;
}

/* A loop that was cut is followed further for as long as that is quick. Machine code keeps the
 * first bound, so that a loop that counts its turns ends in the states that herd7 lists. */
static void raise_loop_bound(const Test *test, CandidateQuery query, Verdict *verdict)
{
    query.work_limit = QUICK_WORK;
    while (verdict->bounded && !verdict->undecided && test_has_c11_events(test) &&
           query.loop_bound < LAST_LOOP_BOUND) {
        Verdict deeper = {0};
        query.loop_bound *= 2;
        SearchEnd end = list_states(test, query, &deeper);
        bool is_better = end == SEARCH_IS_WHOLE || end == SEARCH_FAILED;
        verdict_clear(is_better ? verdict : &deeper);
        if (!is_better)
            return;
        *verdict = deeper;
    }
}

static Verdict decide(const Test *test, Model model, const ModelRules *rules)
{
    bool has_machine = buffers_can_run(test, model);
    if (has_machine && has_loops(test))
        return buffers_decide(test, model);
    Verdict verdict = {0};
    CandidateQuery query = {rules->cat, WANT_EVERY_STATE, .loop_bound = FIRST_LOOP_BOUND,
                            .work_limit = has_machine ? QUICK_WORK : SEARCH_WORK_LIMIT};
    if (list_states(test, query, &verdict) == SEARCH_PASSED_WORK && has_machine) {
        verdict_clear(&verdict);
        return buffers_decide(test, model);
    }
    raise_loop_bound(test, query, &verdict);
    verdict.racy = (verdict.flags & cat_race_flags(rules->cat)) != 0;
    return verdict;
}

Verdict test_decide(const Test *test, Model model)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Test) reloaded = NULL;
    const ModelRules *rules = model_rules(model, &error);
    test = rules ? test_for_model(test, model, &reloaded, &error) : NULL;
    return test ? decide(test, model, rules) : (Verdict){.undecided = g_strdup(error->message)};
}

static Truth allows_sought(const Test *test, const Verdict *verdict, char **why)
{
    for (uint32_t i = 0; i < verdict->states.count; i++)
        if (state_is_sought(test, row_set_at(&verdict->states, i)))
            return TRUTH_YES;
    *why = g_strdup(verdict->undecided);
    return verdict->undecided ? TRUTH_UNKNOWN : TRUTH_NO;
}

Truth test_allows_sought(const Test *test, Model model, char **why)
{
    g_autoptr(Test) reloaded = NULL;
    g_auto(Verdict) verdict = {0};
    const ModelRules *rules = model_rules(model, NULL);
    const Test *judged = rules ? test_for_model(test, model, &reloaded, NULL) : NULL;
    if (judged == NULL || has_loops(judged)) {
        verdict = test_decide(test, model);
    } else {
        CandidateQuery query = {rules->cat, wanted_by_condition(test),
                                .work_limit = SEARCH_WORK_LIMIT, .state_limit = FINAL_STATE_LIMIT};
        candidates_search(judged, &query, &verdict);
    }
    return allows_sought(test, &verdict, why);
}

const Verdict *test_verdict(TestVerdicts *verdicts, Model model)
{
    if (!verdicts->known[model])
        verdicts->by_model[model] = test_decide(verdicts->test, model);
    verdicts->known[model] = true;
    return &verdicts->by_model[model];
}

void test_verdicts_clear(TestVerdicts *verdicts)
{
    for (Model model = 0; model < MODEL_LIMIT; model++)
        if (verdicts->known[model])
            verdict_clear(&verdicts->by_model[model]);
}
