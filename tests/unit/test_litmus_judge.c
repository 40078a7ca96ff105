/* The judge is given made-up runs, to see what no sound processor would show it. */
#include "base/assets.h"
#include "litmus.h"
#include "litmus/run/judge.h"

static json_t *judged(const char *text, Fence fence, Model model, const uint64_t *row, int cpus)
{
    g_autoptr(Test) test = parsed(text, fence);
    g_auto(Judge) judge = judge_new(test, model);
    Topology topology = {(Cpu[]){{.id = 0}, {.id = 1}}, cpus, cpus, false};
    g_auto(TestOutcome)
        outcome = {CHILD_FINISHED, .histogram = histogram_new(test->shown_count, NULL, NULL),
                   .facts = {.seconds = 1, .pinned = true}, .instances = 1, .cpu_count = cpus};
    histogram_add(outcome.histogram, row, (Bin){.count = 7});
    return judge_record(&judge, NULL, &outcome, &topology);
}

static void assert_class(const json_t *record, const char *state, const char *class)
{
    assert_string_equal(record_text(json_object_get(record, "classes"), state), class);
    assert_int_equal(record_flag(record, "unexpected"), strcmp(class, "forbidden") == 0);
}

static void classes_each_state(G_GNUC_UNUSED void **state)
{
    const char *sb = asset_text("litmus/SB.litmus");
    g_autoptr(json_t) ordinary = judged(sb, FENCE_NONE, MODEL_TSO, (uint64_t[]){0, 1}, 2);
    assert_class(ordinary, "0:r0=0; 1:r0=1;", "sc");
    assert_int_equal(json_array_size(json_object_get(ordinary, "unseen")), 3);
    g_autoptr(json_t) weak = judged(sb, FENCE_NONE, MODEL_TSO, (uint64_t[]){0, 0}, 2);
    assert_class(weak, "0:r0=0; 1:r0=0;", "weak");
    assert_true(record_number(weak, "weak") == 7 && record_number(weak, "positive") == 7);
    g_autoptr(json_t) forbidden = judged(sb, FENCE_FULL, MODEL_TSO, (uint64_t[]){0, 0}, 2);
    assert_class(forbidden, "0:r0=0; 1:r0=0;", "forbidden");
}

static void excuses_load_buffering_only_under_rc11_without_fences(G_GNUC_UNUSED void **state)
{
    const char *lb = asset_text("litmus/LB.litmus");
    const uint64_t both[] = {1, 1};
    g_autoptr(json_t) on_arm = judged(lb, FENCE_NONE, MODEL_RC11, both, 2);
    assert_class(on_arm, "0:r0=1; 1:r0=1;", "beyond-model");
    assert_non_null(strstr(record_text(on_arm, "note"), "load buffering"));
    g_autoptr(json_t) fenced = judged(lb, FENCE_FULL, MODEL_RC11, both, 2);
    assert_class(fenced, "0:r0=1; 1:r0=1;", "forbidden");
    g_autoptr(json_t) on_x86 = judged(lb, FENCE_NONE, MODEL_TSO, both, 2);
    assert_class(on_x86, "0:r0=1; 1:r0=1;", "forbidden");
}

static void excuses_a_narrow_access_only_to_a_pointer(G_GNUC_UNUSED void **state)
{
    static const char FORMAT[] = "RISCV t\n{ 0:x5=x; 0:x6=y; }\nP0;\nsw %s,0(x5);\nlb x7,0(x5);\n"
                                 "exists (0:x7=77)";
    g_autofree char *of_number = g_strdup_printf(FORMAT, "x0");
    g_autofree char *of_pointer = g_strdup_printf(FORMAT, "x6");
    const uint64_t row[] = {77};
    g_autoptr(json_t) number = judged(of_number, FENCE_AS_WRITTEN, MODEL_SC, row, 2);
    assert_class(number, "0:x7=77;", "forbidden");
    g_autoptr(json_t) pointer = judged(of_pointer, FENCE_AS_WRITTEN, MODEL_SC, row, 2);
    assert_class(pointer, "0:x7=77;", "beyond-model");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(classes_each_state),
        cmocka_unit_test(excuses_load_buffering_only_under_rc11_without_fences),
        cmocka_unit_test(excuses_a_narrow_access_only_to_a_pointer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
