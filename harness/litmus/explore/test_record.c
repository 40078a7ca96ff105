#include "litmus/explore/test_record.h"

#include "litmus/load/state.h"

typedef struct {
    const Test *test;
    const RowSet *states;
} Ordering;

static int compare_states(const void *left, const void *right, void *context)
{
    const Ordering *ordering = context;
    return state_compare(ordering->test, row_set_at(ordering->states, *(const uint32_t *)left),
                         row_set_at(ordering->states, *(const uint32_t *)right));
}

uint32_t *states_in_order(const Test *test, const RowSet *states)
{
    uint32_t *order = g_new(uint32_t, states->count + 1);
    for (uint32_t i = 0; i < states->count; i++)
        order[i] = i;
    qsort_r(order, states->count, sizeof *order, compare_states, &(Ordering){test, states});
    return order;
}

const char *observation_name(uint64_t satisfying, uint64_t total)
{
    if (satisfying == 0)
        return "Never";
    return satisfying == total ? "Always" : "Sometimes";
}

const char *verdict_observation(const Verdict *verdict, const Test *test)
{
    uint64_t satisfying = 0;
    for (uint32_t i = 0; i < verdict->states.count; i++)
        satisfying += state_satisfies(test, row_set_at(&verdict->states, i));
    return verdict->undecided ? NULL : observation_name(satisfying, verdict->states.count);
}

static json_t *describe_program(const Test *test)
{
    json_t *threads = json_array();
    for (const ThreadCode *at = test->threads; at < test->threads + test->thread_count; at++) {
        json_t *lines = json_array();
        for (int i = 0; i < at->statement_count; i++)
            json_array_append_new(lines, json_string_nocheck(at->statements[i].text));
        json_array_append_new(threads, lines);
    }
    return threads;
}

json_t *test_record_new(const char *kind, const Test *test, const char *file, Model model,
                        const Verdict *verdict)
{
    json_t *record = record_new(kind, test->name, file);
    bool decided = verdict->undecided == NULL;
    record_set_text(record, "subject", "test");
    record_set_text(record, "summary", test->summary);
    record_set_text(record, "dialect", DIALECT_NAMES[test->dialect]);
    record_set_text(record, "fence", FENCE_NAMES[test->fence]);
    record_set_count(record, "threads", (uint64_t)test->thread_count);
    json_object_set_new(record, "program", describe_program(test));
    record_set_text(record, "condition", test->condition);
    record_set_text(record, "quantifier", QUANTIFIER_NAMES[test->quantifier]);
    record_set_text(record, "model", MODEL_NAMES[model]);
    record_set_text(record, "undecided", verdict->undecided);
    json_object_set_new(record, "bounded", decided ? json_boolean(verdict->bounded) : json_null());
    json_object_set_new(record, "racy",
                        decided && model == MODEL_RC11 ? json_boolean(verdict->racy) : json_null());
    record_set_flag(record, "unexpected", false);
    return record;
}

static bool is_weak(const Verdict *sc, const Test *test, const uint64_t *row)
{
    return sc->undecided == NULL && !verdict_allows(sc, test, row);
}

/* Best of all is a weak state that the condition is about. */
static json_t *describe_witness(const Test *test, Model model, const Verdict *verdict,
                                const Verdict *sc)
{
    const uint64_t *goal = NULL;
    int best = 0;
    for (uint32_t i = 0; i < verdict->states.count; i++) {
        const uint64_t *row = row_set_at(&verdict->states, i);
        int interest = 2 * is_weak(sc, test, row) + state_is_sought(test, row);
        goal = interest > best ? row : goal;
        best = MAX(best, interest);
    }
    if (goal == NULL)
        return json_null();
    g_autoptr(GString) text = g_string_new(NULL);
    state_spell(test, goal, text);
    return json_pack("{s:s, s:b, s:o}", "state", text->str, "weak", is_weak(sc, test, goal),
                     "steps", test_steps_to(test, model, goal));
}

static bool condition_holds(Quantifier quantifier, size_t satisfying, size_t total)
{
    if (quantifier == QUANTIFIER_FORALL)
        return satisfying == total;
    return (satisfying > 0) == (quantifier == QUANTIFIER_EXISTS);
}

static void add_states(json_t *record, const Test *test, const Verdict *verdict, const Verdict *sc)
{
    json_t *states = json_array();
    json_t *satisfying = json_array();
    json_t *weak = sc->undecided ? json_null() : json_array();
    g_autofree uint32_t *order = states_in_order(test, &verdict->states);
    g_autoptr(GString) text = g_string_sized_new(128);
    for (uint32_t i = 0; i < verdict->states.count; i++) {
        const uint64_t *row = row_set_at(&verdict->states, order[i]);
        state_spell(test, row, text);
        json_t *state = json_stringn_nocheck(text->str, text->len);
        json_array_append_new(states, state);
        if (state_satisfies(test, row))
            json_array_append(satisfying, state);
        if (is_weak(sc, test, row))
            json_array_append(weak, state);
    }
    size_t positive = json_array_size(satisfying);
    json_object_set_new(record, "states", states);
    json_object_set_new(record, "satisfying", satisfying);
    json_object_set_new(record, "weak_states", weak);
    record_set_text(record, "observation", observation_name(positive, verdict->states.count));
    record_set_flag(record, "holds",
                    condition_holds(test->quantifier, positive, verdict->states.count));
}

json_t *test_check_record(TestVerdicts *verdicts, const char *file, Model model, bool with_witness)
{
    const Test *test = verdicts->test;
    const Verdict *verdict = test_verdict(verdicts, model);
    const Verdict *sc = test_verdict(verdicts, MODEL_SC);
    static const char *const NEED_VERDICT[] = {"states", "satisfying", "weak_states", "observation",
                                               "holds"};
    json_t *record = test_record_new("check", test, file, model, verdict);
    if (verdict->undecided == NULL)
        add_states(record, test, verdict, sc);
    for (size_t i = 0; verdict->undecided && i < G_N_ELEMENTS(NEED_VERDICT); i++)
        json_object_set_new(record, NEED_VERDICT[i], json_null());
    json_object_set_new(record, "witness",
                        with_witness && verdict->undecided == NULL
                            ? describe_witness(test, model, verdict, sc)
                            : json_null());
    return record;
}
