/* Properties of random tests. LITMUS_SEED chooses other tests than the usual ones. */
#include "litmus.h"
#include "litmus/run/judge.h"
#include "random_litmus.h"

enum { DECIDED_TESTS = 400, RUN_TESTS = 60 };

typedef char *Generator(uint64_t *random);

static uint64_t seed(void)
{
    const char *text = g_getenv("LITMUS_SEED");
    return text ? g_ascii_strtoull(text, NULL, 10) : 1;
}

static void assert_of(bool holds, const char *property, const char *text)
{
    if (!holds)
        print_error("not so: %s, in\n%s\n", property, text);
    assert_true(holds);
}

static bool is_within(const Verdict *inner, const Verdict *outer, const Test *test)
{
    for (uint32_t i = 0; i < inner->states.count; i++)
        if (!verdict_allows(outer, test, row_set_at(&inner->states, i)))
            return false;
    return inner->undecided == NULL && outer->undecided == NULL && inner->states.count > 0;
}

static void each_model_contains_the_one_before(G_GNUC_UNUSED void **state)
{
    uint64_t random = seed();
    int grew[MODEL_COUNT] = {0};
    for (int i = 0; i < DECIDED_TESTS; i++) {
        g_autofree char *text = (i % 2 ? random_x86_test : random_c_test)(&random);
        g_autoptr(Test) test = parsed(text, FENCE_AS_WRITTEN);
        for (Model model = MODEL_TSO; model <= MODEL_RC11 && model_applies(model, test); model++) {
            g_auto(Verdict) stronger = test_decide(test, model - 1);
            g_auto(Verdict) weaker = test_decide(test, model);
            assert_of(is_within(&stronger, &weaker, test), MODEL_NAMES[model], text);
            g_auto(TestVerdicts) verdicts = {.test = test};
            assert_of(test_verdict(&verdicts, model)->states.count == weaker.states.count,
                      "the short cuts change nothing", text);
            grew[model] += weaker.states.count > stronger.states.count;
        }
    }
    assert_true(grew[MODEL_TSO] > 0 && grew[MODEL_PSO] > 0 && grew[MODEL_RC11] > 0);
}

static void full_fences_give_exactly_sc(G_GNUC_UNUSED void **state)
{
    uint64_t random = seed();
    for (int i = 0; i < DECIDED_TESTS; i++) {
        g_autofree char *text = (i % 2 ? random_x86_test : random_c_test)(&random);
        g_autoptr(Test) written = parsed(text, FENCE_AS_WRITTEN);
        g_autoptr(Test) fenced = parsed(text, FENCE_FULL);
        g_auto(Verdict) sc = test_decide(written, MODEL_SC);
        for (Model model = 0; model <= MODEL_RC11 && model_applies(model, fenced); model++) {
            g_auto(Verdict) verdict = test_decide(fenced, model);
            assert_of(is_within(&verdict, &sc, fenced) && is_within(&sc, &verdict, fenced),
                      MODEL_NAMES[model], text);
        }
    }
}

/* The last step of a witness must leave the memory that its state names. */
static void witnesses_end_in_their_state(G_GNUC_UNUSED void **state)
{
    uint64_t random = seed();
    int witnesses = 0;
    for (int i = 0; i < DECIDED_TESTS; i++) {
        g_autofree char *text = random_c_test(&random);
        g_autoptr(json_t) record = checked(text, FENCE_NONE, i % 2 ? MODEL_PSO : MODEL_RC11);
        const json_t *witness = json_object_get(record, "witness");
        const json_t *steps = json_object_get(witness, "steps");
        if (json_is_null(witness))
            continue;
        const json_t *memory =
            json_object_get(json_array_get(steps, json_array_size(steps) - 1), "memory");
        g_autofree char *ending =
            g_strdup_printf("[x]=%s; [y]=%s;", record_text(memory, "x"), record_text(memory, "y"));
        assert_of(g_str_has_suffix(record_text(witness, "state"), ending), ending, text);
        witnesses++;
    }
    assert_true(witnesses > 0);
}

static void assert_hardware_within_model(Generator *generate, int count, uint64_t iterations)
{
    uint64_t random = seed();
    g_autoptr(Topology) topology = topology_load(NULL, NULL);
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) tests = g_ptr_array_new_with_free_func((GDestroyNotify)test_free);
    for (int i = 0; i < count; i++) {
        g_ptr_array_add(texts, generate(&random));
        g_ptr_array_add(tests, parsed(texts->pdata[i], FENCE_AS_WRITTEN));
    }
    if (!test_can_run(tests->pdata[0], NULL))
        skip();
    g_autoptr(GError) error = NULL;
    g_autoptr(TestLibrary) library = test_library_build((const Test **)tests->pdata, count, &error);
    assert_string_equal(error ? error->message : "", "");
    for (int i = 0; i < count; i++) {
        g_auto(Judge) judge = judge_new(tests->pdata[i], judge_model(tests->pdata[i], ARCH_NAME));
        TestRun run = {judge.test,
                       library,
                       i,
                       topology,
                       0.01,
                       iterations,
                       .seed = random,
                       .is_goal = judge_is_goal,
                       .context = &judge};
        g_auto(TestOutcome) outcome = {0};
        assert_true(test_run(&run, &outcome, NULL));
        g_autoptr(json_t) record = judge_record(&judge, NULL, &outcome, topology);
        const json_t *forbidden = json_object_get(record, "forbidden");
        g_autofree char *line = record_line(record);
        assert_of(record_number(record, "iterations") > 0 && json_is_array(forbidden) &&
                      json_array_size(forbidden) == 0,
                  line, texts->pdata[i]);
    }
}

static void hardware_stays_within_its_model(G_GNUC_UNUSED void **state)
{
    assert_hardware_within_model(random_x86_test, RUN_TESTS, UINT64_MAX);
}

static void hardware_stays_within_its_model_in_c(G_GNUC_UNUSED void **state)
{
    assert_hardware_within_model(random_c_test, RUN_TESTS, UINT64_MAX);
}

static void models_compute_what_the_processor_does(G_GNUC_UNUSED void **state)
{
    assert_hardware_within_model(random_x86_arithmetic, 3 * RUN_TESTS, 10);
}

static void models_compute_what_compiled_c_does(G_GNUC_UNUSED void **state)
{
    assert_hardware_within_model(random_c_arithmetic, RUN_TESTS, 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_model_contains_the_one_before),
        cmocka_unit_test(full_fences_give_exactly_sc),
        cmocka_unit_test(witnesses_end_in_their_state),
        cmocka_unit_test(hardware_stays_within_its_model),
        cmocka_unit_test(hardware_stays_within_its_model_in_c),
        cmocka_unit_test(models_compute_what_the_processor_does),
        cmocka_unit_test(models_compute_what_compiled_c_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
