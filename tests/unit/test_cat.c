/* The cat language, by what small models make of small tests. */
#include "litmus.h"
#include "random_litmus.h"

#include "base/assets.h"
#include "litmus/explore/buffers/buffer_search.h"
#include "litmus/explore/candidates/search.h"

static const char STORE_BUFFERING[] =
    "X86 SB\n{}\nP0 | P1;\nMOV [x],$1 | MOV [y],$1;\nMOV EAX,[y] | MOV EAX,[x];\n"
    "exists 0:EAX=0 /\\ 1:EAX=0";

static Verdict judged(const Test *test, const char *model_text)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CatModel) model =
        cat_compile(&(CatSource){candidate_inputs(), "m.cat", .text = model_text}, &error);
    Verdict verdict = {.undecided = model ? NULL : g_strdup(error->message)};
    CandidateQuery query = {model, WANT_EVERY_STATE, .work_limit = SEARCH_WORK_LIMIT,
                            .state_limit = FINAL_STATE_LIMIT};
    if (model != NULL)
        candidates_search(test, &query, &verdict);
    return verdict;
}

#define COM "let com = rf | co | fr\n"

static void every_way_of_saying_sc_means_the_same(G_GNUC_UNUSED void **state)
{
    static const char *const MODELS[] = {
        COM "acyclic po | com",
        COM "irreflexive (po | com); (po | com)*",
        COM "let rec hb = po | com | (hb; hb) empty hb & id",
        COM "let rec a = po | (b; a) and b = com | a irreflexive b; a",
        COM "let either(a, b) = ~(~a & ~b) acyclic either(po, com)",
        COM "procedure no-cycle(r) = acyclic r end call no-cycle(po | com) as sc",
        COM "let rec join(S) = match S with {} -> 0 || r ++ rest -> r | join(rest) end\n"
            "acyclic join({po, com})",
        COM "acyclic (try missing with po) | com (* a (* nested *) comment *)",
        COM "with order from linearisations(M \\ IW, po) empty (com & order^-1)",
        "include \"cross.cat\" with mo from generate_orders(W, co0)\n"
        "acyclic po | rf | mo | (rf^-1; mo)",
    };
    g_autoptr(Test) test = parsed(STORE_BUFFERING, FENCE_AS_WRITTEN);
    g_auto(Verdict) anything = judged(test, "");
    assert_int_equal(anything.states.count, 4);
    for (size_t i = 0; i < G_N_ELEMENTS(MODELS); i++) {
        g_auto(Verdict) verdict = judged(test, MODELS[i]);
        assert_string_equal(verdict.undecided ? verdict.undecided : "", "");
        assert_int_equal(verdict.states.count, 3);
        assert_string_equal(verdict_observation(&verdict, test), "Never");
    }
}

static void a_flag_needs_an_allowed_execution(G_GNUC_UNUSED void **state)
{
    g_autoptr(Test) test = parsed(STORE_BUFFERING, FENCE_AS_WRITTEN);
    g_auto(Verdict) verdict =
        judged(test, COM "acyclic po | com flag ~acyclic po | com as weak flag ~empty fr as stale");
    assert_int_equal(verdict.flags, 2);
}

static void errors_name_the_line_and_the_cause(G_GNUC_UNUSED void **state)
{
    static const char *const ERRORS[][2] = {
        {"\nacyclic po |", "m.cat:2: expected"},
        {"\n\nacyclic ppo", "m.cat:3: 'ppo' (did you mean"},
        {"acyclic W", "m.cat:1: this needs a relation, and is given a set"},
        {"include \"lost.cat\"", "m.cat:1: there is no file 'lost.cat'"},
        {"let rec f(r) = f(r) acyclic f(po)", "m.cat:1: this recursion does not end"},
        {"\nlet rec r = po \\ r acyclic r", "m.cat:2: this recursion never settles"},
        {"(* open", "m.cat:1: "},
    };
    g_autoptr(Test) test = parsed(STORE_BUFFERING, FENCE_AS_WRITTEN);
    for (size_t i = 0; i < G_N_ELEMENTS(ERRORS); i++) {
        g_auto(Verdict) verdict = judged(test, ERRORS[i][0]);
        assert_non_null(verdict.undecided);
        g_autofree char *start = g_strndup(verdict.undecided, strlen(ERRORS[i][1]));
        assert_string_equal(start, ERRORS[i][1]);
    }
}

static void assert_within(const Test *test, const Verdict *inner, const Verdict *outer)
{
    bool is_within = !inner->undecided && !outer->undecided && inner->states.count > 0;
    for (uint32_t i = 0; is_within && i < inner->states.count; i++)
        is_within = verdict_allows(outer, test, row_set_at(&inner->states, i));
    if (!is_within)
        print_error("%s\n", test->text);
    assert_true(is_within);
}

static void assert_same_states(const Test *test, const Verdict *one, const Verdict *other)
{
    assert_within(test, one, other);
    assert_int_equal(one->states.count, other->states.count);
}

static void the_files_agree_with_the_store_buffer_machine(G_GNUC_UNUSED void **state)
{
    uint64_t random = 1;
    for (int i = 0; i < 600; i++) {
        g_autofree char *text = (i % 2 ? random_x86_test : random_c_test)(&random);
        g_autoptr(Test) test = parsed(text, FENCE_AS_WRITTEN);
        for (Model model = MODEL_SC; model <= MODEL_PSO; model++) {
            g_auto(Verdict) axiomatic = test_decide(test, model);
            g_auto(Verdict) operational = buffers_decide(test, model);
            assert_same_states(test, &axiomatic, &operational);
        }
    }
}

/* Under a double negation the search can see no guarantee, and so tries every candidate. */
static void short_cuts_change_nothing(G_GNUC_UNUSED void **state)
{
    uint64_t random = 2;
    for (int i = 0; i < 100; i++) {
        g_autofree char *text = random_x86_test(&random);
        g_autoptr(Test) test = parsed(text, FENCE_AS_WRITTEN);
        g_auto(Verdict) quick = judged(test, COM "acyclic po-loc | com empty rmw & (fre; coe)");
        g_auto(Verdict) plain =
            judged(test, COM "acyclic ~~(po-loc | com) empty ~~rmw & (fre; coe)");
        assert_same_states(test, &quick, &plain);
    }
}

/* The mappings are correct: a race-free C test gains only load buffering on a real machine. */
static void machines_allow_no_more_than_c_without_its_ban_on_cycles(G_GNUC_UNUSED void **state)
{
    g_autoptr(GString) rc11 = g_string_new(asset_text("models/rc11.cat"));
    assert_int_equal(g_string_replace(rc11, "acyclic po | rf as no-thin-air", "", 0), 1);
    uint64_t random = 3;
    for (int i = 0; i < 300; i++) {
        g_autofree char *text = random_c_test(&random);
        g_autoptr(Test) test = parsed(text, FENCE_AS_WRITTEN);
        g_auto(Verdict) c = judged(test, rc11->str);
        for (Model model = MODEL_AARCH64; model <= MODEL_RISCV && c.flags == 0; model++) {
            g_auto(Verdict) machine = test_decide(test, model);
            assert_within(test, &machine, &c);
        }
    }
}

static void a_wide_read_is_not_torn_between_wide_writes(G_GNUC_UNUSED void **state)
{
    const char *text = "RISCV torn\n{ uint16_t x; 0:x1=x; 0:x2=0x101; 1:x1=x; }\nP0 | P1;\n"
                       "sh x2,0(x1) | lh x2,0(x1);\n | lb x3,0(x1);\nexists 1:x2=1";
    assert_states(text, MODEL_RISCV, "1:x2=0; | 1:x2=257;");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saying_sc_means_the_same),
        cmocka_unit_test(a_flag_needs_an_allowed_execution),
        cmocka_unit_test(errors_name_the_line_and_the_cause),
        cmocka_unit_test(the_files_agree_with_the_store_buffer_machine),
        cmocka_unit_test(short_cuts_change_nothing),
        cmocka_unit_test(machines_allow_no_more_than_c_without_its_ban_on_cycles),
        cmocka_unit_test(a_wide_read_is_not_torn_between_wide_writes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
