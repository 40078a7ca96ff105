#include "litmus/explore/witness/witness.h"

#include "litmus/explore/buffers/buffer_search.h"
#include "litmus/explore/candidates/search.h"
#include "litmus/explore/witness/drawing.h"
#include "litmus/load/state.h"

enum { CANDIDATES_COMPARED = 200, REFUTING_WORK = SEARCH_WORK_LIMIT / 20 };

static void set_state(json_t *record, const Test *test, const uint64_t *row)
{
    g_autoptr(GString) text = g_string_new(NULL);
    state_spell(test, row, text);
    record_set_text(record, "state", text->str);
}

typedef struct {
    json_t *record;
    uint64_t flags; /* those whose events to mark */
} Description;

static bool describe_allowed(void *context, const FoundExecution *found)
{
    const Description *description = context;
    g_autoptr(GArray) marked = cat_flagged_edges(found->run, description->flags);
    const CatEdge *race = marked->len > 0 ? &g_array_index(marked, CatEdge, 0) : NULL;
    set_state(description->record, found->candidate->test, found->row);
    json_object_set_new(description->record, "steps", candidate_steps(found->candidate, race));
    json_object_set_new(description->record, "graph", candidate_graph(found->candidate, marked));
    return true;
}

json_t *test_witness(const Test *test, Model model, const Verdict *verdict, const uint64_t *goal)
{
    g_autoptr(Test) reloaded = NULL;
    g_auto(Verdict) found = {0};
    g_autoptr(json_t) witness = json_pack("{snsnsn}", "state", "steps", "graph");
    test = test_for_model(test, model, &reloaded, NULL);
    bool has_machine = goal != NULL && buffers_can_run(test, model);
    const CatModel *cat = model_rules(model, NULL)->cat;
    CandidateQuery query = {cat,
                            goal ? WANT_STATE : wanted_by_condition(test),
                            goal,
                            MAX(verdict->loop_bound, FIRST_LOOP_BOUND),
                            has_machine ? QUICK_WORK : SEARCH_WORK_LIMIT,
                            FINAL_STATE_LIMIT,
                            .found = describe_allowed,
                            .context = &(Description){witness, cat_race_flags(cat)}};
    candidates_search(test, &query, &found);
    /* Steps with store buffers are easier to follow than a list of events. */
    if (has_machine) {
        set_state(witness, test, goal);
        json_object_set_new(witness, "steps", buffers_steps_to(test, model, goal));
    }
    return has_machine || found.states.count > 0 ? g_steal_pointer(&witness) : json_null();
}

static bool describe_flagged(void *context, const FoundExecution *found)
{
    const Description *description = context;
    g_autoptr(GArray) marked = cat_flagged_edges(found->run, description->flags);
    json_object_set_new(description->record, "graph", candidate_graph(found->candidate, marked));
    return true;
}

json_t *test_flagged(const Test *test, Model model, const Verdict *verdict)
{
    g_autoptr(Test) reloaded = NULL;
    const CatModel *cat = model_rules(model, NULL)->cat;
    json_t *flagged = json_array();
    test = test_for_model(test, model, &reloaded, NULL);
    for (uint64_t rest = verdict->flags; rest != 0; rest &= rest - 1) {
        int flag = __builtin_ctzll(rest);
        g_auto(Verdict) found = {.flags = ~bit(flag)};
        Description description = {
            json_pack("{sosn}", "flag", json_text(cat_flag_name(cat, flag)), "graph"), bit(flag)};
        CandidateQuery query = {cat,
                                WANT_FLAGS,
                                .loop_bound = verdict->loop_bound,
                                .work_limit = SEARCH_WORK_LIMIT,
                                .found = describe_flagged,
                                .context = &description};
        candidates_search(test, &query, &found);
        json_array_append_new(flagged, description.record);
    }
    return flagged;
}

typedef struct {
    json_t *best;
    int axioms_passed, compared;
} Refutation;

/* The candidate that passes most axioms is the one that a reader has in mind. */
static bool compare_forbidden(void *context, const FoundExecution *found)
{
    Refutation *refutation = context;
    CatViolation violation;
    if (!cat_violation(found->run, &violation))
        return false;
    if (refutation->best == NULL || violation.axioms_passed > refutation->axioms_passed) {
        json_decref(refutation->best);
        refutation->best = json_pack("{sososo}", "axiom", json_text(violation.axiom), "check",
                                     json_text(violation.kind), "graph",
                                     candidate_graph(found->candidate, violation.edges));
        refutation->axioms_passed = violation.axioms_passed;
        set_state(refutation->best, found->candidate->test, found->row);
    }
    g_array_unref(violation.edges);
    return ++refutation->compared == CANDIDATES_COMPARED;
}

json_t *test_refutation(const Test *test, Model model)
{
    static const CatGuarantees ASSUMED[] = {{true, true}, {true, false}, {false, false}};
    g_autoptr(Test) reloaded = NULL;
    g_autoptr(CatModel) as_written = model_compile_as_written(model, NULL);
    Refutation refutation = {0};
    test = test_for_model(test, model, &reloaded, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(ASSUMED) && as_written && !refutation.best; i++) {
        g_auto(Verdict) found = {0};
        CandidateQuery query = {as_written,
                                wanted_by_condition(test),
                                .loop_bound = FIRST_LOOP_BOUND,
                                .work_limit = REFUTING_WORK,
                                .state_limit = FINAL_STATE_LIMIT,
                                .ignores_axioms = true,
                                .guarantees = ASSUMED[i],
                                .found = compare_forbidden,
                                .context = &refutation};
        candidates_search(test, &query, &found);
    }
    return refutation.best ? refutation.best : json_null();
}
