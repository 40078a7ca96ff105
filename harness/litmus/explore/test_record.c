#include "litmus/explore/test_record.h"

#include "litmus/explore/result_comment.h"
#include "litmus/explore/witness/witness.h"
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

const char *verdict_observation(const Verdict *verdict, const Test *test)
{
    uint64_t satisfying = 0;
    for (uint32_t i = 0; i < verdict->states.count; i++)
        satisfying += state_satisfies(test, row_set_at(&verdict->states, i));
    return verdict->undecided ? verdict->observation
                              : observation_name(satisfying, verdict->states.count);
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

static json_t *record_without_program(const char *kind, const Test *test, const char *file,
                                      Model model, const Verdict *verdict)
{
    json_t *record = record_new(kind, test->name, file);
    bool decided = verdict->undecided == NULL || verdict->observation != NULL;
    const ModelRules *rules = model_rules(model, NULL);
    bool has_races = rules != NULL && cat_race_flags(rules->cat) != 0;
    record_set_text(record, "subject", "test");
    record_set_text(record, "summary", test->summary);
    record_set_text(record, "dialect", DIALECT_NAMES[test->dialect]);
    record_set_text(record, "fence", FENCE_NAMES[test->fence]);
    record_set_count(record, "threads", (uint64_t)test->thread_count);
    record_set_text(record, "condition", test->condition);
    record_set_text(record, "quantifier", QUANTIFIER_NAMES[test->quantifier]);
    record_set_text(record, "model", model_name(model));
    record_set_text(record, "undecided", verdict->undecided);
    json_object_set_new(record, "bounded", decided ? json_boolean(verdict->bounded) : json_null());
    json_object_set_new(record, "racy",
                        decided && has_races ? json_boolean(verdict->racy) : json_null());
    record_set_flag(record, "unexpected", false);
    return record;
}

json_t *test_record_new(const char *kind, const Test *test, const char *file, Model model,
                        const Verdict *verdict)
{
    json_t *record = record_without_program(kind, test, file, model, verdict);
    json_object_set_new(record, "program", describe_program(test));
    return record;
}

static bool is_weak(const Verdict *sc, const Test *test, const uint64_t *row)
{
    return sc != NULL && !verdict_allows(sc, test, row);
}

/* Best of all is a weak state that the condition is about. */
static json_t *describe_witness(const Test *test, Model model, const Verdict *verdict,
                                const Verdict *sc)
{
    const uint64_t *goal = NULL;
    int best = 0;
    for (uint32_t i = 0; i < verdict->states.count && !verdict->undecided; i++) {
        const uint64_t *row = row_set_at(&verdict->states, i);
        int interest = 2 * is_weak(sc, test, row) + state_is_sought(test, row);
        goal = interest > best ? row : goal;
        best = MAX(best, interest);
    }
    if (goal == NULL && verdict->observation == NULL)
        return json_null();
    json_t *witness = test_witness(test, model, verdict, goal);
    if (json_is_object(witness))
        json_object_set_new(witness, "weak",
                            sc && goal ? json_boolean(is_weak(sc, test, goal)) : json_null());
    return witness;
}

static bool finds_sought_state(const Test *test, const Verdict *verdict, const char *observation)
{
    return verdict->states.count > 0 &&
           strcmp(observation, test->quantifier == QUANTIFIER_FORALL ? "Always" : "Never") != 0;
}

/* Returns the observation. */
static const char *add_states(json_t *record, const Test *test, const Verdict *verdict,
                              const Verdict *sc)
{
    json_t *states = json_array();
    json_t *satisfying = json_array();
    json_t *weak = sc ? json_array() : json_null();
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
    json_object_set_new(record, "states", states);
    json_object_set_new(record, "satisfying", satisfying);
    json_object_set_new(record, "weak_states", weak);
    return observation_name(json_array_size(satisfying), json_array_size(states));
}

static json_t *describe_flags(const CatModel *cat, uint64_t raised)
{
    const char *names[CAT_FLAG_LIMIT];
    size_t count = 0;
    for (; raised != 0; raised &= raised - 1) {
        size_t at = count++;
        const char *name = cat_flag_name(cat, __builtin_ctzll(raised));
        for (; at > 0 && strcmp(names[at - 1], name) > 0; at--)
            names[at] = names[at - 1];
        names[at] = name;
    }
    json_t *flags = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(flags, json_text(names[i]));
    return flags;
}

static void add_answer(json_t *record, const Test *test, Model model, const Verdict *verdict,
                       const char *observation)
{
    const ModelRules *rules = model_rules(model, NULL);
    bool finds_sought = finds_sought_state(test, verdict, observation);
    record_set_flag(record, "holds", finds_sought == (test->quantifier == QUANTIFIER_EXISTS));
    json_object_set_new(record, "flags", describe_flags(rules->cat, verdict->flags));
    if (verdict->undecided != NULL) {
        record_set_text(record, "undecided", NULL);
        record_set_text(record, "unlisted", verdict->undecided);
    }
    if (verdict->bounded && verdict->loop_bound > 0)
        record_set_count(record, "loop_bound", (uint64_t)verdict->loop_bound);
    if (rules->macros != NULL && test->fence == FENCE_AS_WRITTEN)
        compare_with_comment(record, test);
}

json_t *test_check_record(TestVerdicts *verdicts, const char *file, Model model, CheckDetail detail)
{
    static const char *const NEED_VERDICT[] = {"states", "satisfying", "weak_states", "observation",
                                               "holds",  "flags",      "witness"};
    const Test *test = verdicts->test;
    const Verdict *verdict = test_verdict(verdicts, model);
    const Verdict *sc =
        detail >= DETAIL_WEAK && !verdict->undecided ? test_verdict(verdicts, MODEL_SC) : NULL;
    sc = sc != NULL && sc->undecided == NULL ? sc : NULL;
    json_t *record = (detail == DETAIL_STATES ? record_without_program : test_record_new)(
        "check", test, file, model, verdict);
    for (size_t i = 0; i < G_N_ELEMENTS(NEED_VERDICT); i++)
        json_object_set_new_nocheck(record, NEED_VERDICT[i], json_null());
    const char *observation =
        verdict->undecided ? verdict->observation : add_states(record, test, verdict, sc);
    if (observation == NULL)
        return record;
    record_set_text(record, "observation", observation);
    add_answer(record, test, model, verdict, observation);
    if (detail >= DETAIL_WITNESS)
        json_object_set_new(record, "witness", describe_witness(test, model, verdict, sc));
    if (detail < DETAIL_REFUTATION)
        return record;
    json_object_set_new(record, "flagged", test_flagged(test, model, verdict));
    json_object_set_new(record, "refutation",
                        finds_sought_state(test, verdict, observation)
                            ? json_null()
                            : test_refutation(test, model));
    return record;
}
