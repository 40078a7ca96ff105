#include "litmus.h"

/* Threads are written as calls of W(x, 1, order), R(x, order) and the like, with '|' between them.
 */
static char *c_test(const char *threads, const char *formula)
{
    static const char *const SHORTHAND[][2] = {
        {"W(", "atomic_store_explicit("},    {"R(", "atomic_load_explicit("},
        {"F(", "atomic_thread_fence("},      {"ADD(", "atomic_fetch_add_explicit("},
        {"X(", "atomic_exchange_explicit("}, {"RLX", "memory_order_relaxed"},
        {"ACQ", "memory_order_acquire"},     {"REL", "memory_order_release"},
        {"SC", "memory_order_seq_cst"},
    };
    GString *text = g_string_new("C t\n{}\n");
    g_auto(GStrv) bodies = g_strsplit(threads, "|", -1);
    for (int i = 0; bodies[i]; i++)
        g_string_append_printf(text, "P%d(int *x, int *y, int *z) {%s}\n", i, bodies[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(SHORTHAND); i++)
        g_string_replace(text, SHORTHAND[i][0], SHORTHAND[i][1], 0);
    g_string_append_printf(text, "exists (%s)\n", formula);
    return g_string_free(text, FALSE);
}

static const struct {
    const char *threads, *formula;
    const char *allowed; /* '+' or '-' for each of sc, tso, pso and rc11; then 'r' for a race */
} CASES[] = {
    {"W(x,1,REL); a=R(y,ACQ); | W(y,1,REL); a=R(x,ACQ);", "0:a=0 /\\ 1:a=0", "-+++"},
    {"W(x,1,SC); a=R(y,SC); | W(y,1,SC); a=R(x,SC);", "0:a=0 /\\ 1:a=0", "----"},
    {"W(x,1,RLX); F(SC); a=R(y,RLX); | W(y,1,SC); a=R(x,SC);", "0:a=0 /\\ 1:a=0", "----"},
    {"X(x,1,RLX); a=R(y,RLX); | X(y,1,RLX); a=R(x,RLX);", "0:a=0 /\\ 1:a=0", "---+"},
    {"*x=1; W(y,1,REL); | a=R(y,ACQ); if (a) b=*x;", "1:a=1 /\\ 1:b=0", "----"},
    {"*x=1; W(y,1,RLX); | a=R(y,ACQ); if (a) b=*x;", "1:a=1 /\\ 1:b=0", "--++r"},
    {"*x=1; W(y,1,REL); | a=R(y,RLX); if (a) b=*x;", "1:a=1 /\\ 1:b=0", "---+r"},
    {"*x=1; F(REL); W(y,1,RLX); | a=R(y,RLX); F(ACQ); if (a) b=*x;", "1:a=1 /\\ 1:b=0", "----"},
    /* A read-modify-write continues a release sequence, and another thread's store ends it. */
    {"*x=1; W(y,1,REL); | ADD(y,1,RLX); | a=R(y,ACQ); if (a==2) b=*x;", "2:a=2 /\\ 2:b=0", "----"},
    {"*x=1; W(y,1,REL); | if (R(y,RLX)) W(y,2,RLX); | a=R(y,ACQ); if (a==2) b=*x;",
     "2:a=2 /\\ 2:b=0", "---+r"},
    {"a=R(x,RLX); W(y,1,RLX); | a=R(y,RLX); W(x,1,RLX);", "0:a=1 /\\ 1:a=1", "----"},
    {"W(x,1,REL); | W(y,1,REL); | a=R(x,ACQ); b=R(y,ACQ); | a=R(y,ACQ); b=R(x,ACQ);",
     "2:a=1 /\\ 2:b=0 /\\ 3:a=1 /\\ 3:b=0", "---+"},
    {"W(x,1,RLX); | W(y,1,RLX); | a=R(x,RLX); F(SC); b=R(y,RLX); | a=R(y,RLX); F(SC); b=R(x,RLX);",
     "2:a=1 /\\ 2:b=0 /\\ 3:a=1 /\\ 3:b=0", "----"},
    {"ADD(x,1,RLX); | ADD(x,1,RLX);", "x=1", "----"},
    {"*x=*x+1; | *x=*x+1;", "x=1", "++++r"},
    {"a=atomic_compare_exchange_weak(x,y,1);", "0:a=0", "++++"},
    {"*x=1; W(y,1,REL); | while (!R(y,ACQ)) {} a=*x;", "1:a=0", "----"},
    {"*x=1; W(y,1,RLX); | while (!R(y,RLX)) {} a=*x;", "1:a=0", "--++r"},
    {"while (X(y,1,ACQ)) {} *x+=1; W(y,0,REL); | while (X(y,1,ACQ)) {} *x+=1; W(y,0,REL);", "x=1",
     "----"},
};

static void tells_the_models_apart(G_GNUC_UNUSED void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *text = c_test(CASES[i].threads, CASES[i].formula);
        g_autoptr(GString) found = g_string_new(NULL);
        for (Model model = 0; model <= MODEL_RC11; model++) {
            g_autoptr(json_t) record = checked(text, FENCE_AS_WRITTEN, model);
            assert_true(json_array_size(json_object_get(record, "states")) > 0);
            g_string_append(found, record_is(record, "observation", "Never") ? "-" : "+");
            g_string_append(found, record_flag(record, "racy") ? "r" : "");
        }
        if (strcmp(found->str, CASES[i].allowed) != 0)
            print_error("%s", text);
        assert_string_equal(found->str, CASES[i].allowed);
    }
}

static void orders_stores_with_sfence_under_pso(G_GNUC_UNUSED void **state)
{
    const char *text = "X86 t\n{}\nP0 | P1;\nMOV [x],$1 | MOV EAX,[y];\nSFENCE | MOV EBX,[x];\n"
                       "MOV [y],$1 | ;\nfilter 1:EAX=1 exists 1:EBX=0";
    assert_states(text, MODEL_PSO, "1:EBX=1;");
    g_autoptr(json_t) unfenced = checked(text, FENCE_NONE, MODEL_PSO);
    assert_true(record_is(unfenced, "observation", "Sometimes"));
}

static void says_when_a_loop_was_cut(G_GNUC_UNUSED void **state)
{
    g_autofree char *text =
        c_test("do W(x,1,RLX); while (!R(y,RLX)); | a=R(x,RLX); W(y,1,RLX);", "1:a=1");
    for (Model model = 0; model <= MODEL_RC11; model++) {
        g_autoptr(json_t) record = checked(text, FENCE_AS_WRITTEN, model);
        assert_int_equal(record_flag(record, "bounded"), model != MODEL_SC);
        assert_true(record_is(record, "observation", "Sometimes"));
    }
}

static void gives_up_with_a_reason(G_GNUC_UNUSED void **state)
{
    static const char *const REASONS[][2] = {
        {"a=1 / *x;", "P0 can divide by zero"},
        {"int *p=0; a=*p;", "P0 can access an address that is not that of a location"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(REASONS); i++) {
        g_autofree char *text = c_test(REASONS[i][0], "0:a=0");
        for (Model model = 0; model < MODEL_COUNT; model++) {
            g_autoptr(json_t) record = checked(text, FENCE_AS_WRITTEN, model);
            assert_non_null(strstr(record_text(record, "undecided"), REASONS[i][1]));
            assert_true(json_is_null(json_object_get(record, "states")));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tells_the_models_apart),
        cmocka_unit_test(orders_stores_with_sfence_under_pso),
        cmocka_unit_test(says_when_a_loop_was_cut),
        cmocka_unit_test(gives_up_with_a_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
