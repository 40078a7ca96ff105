/* What the runner makes of threads that no built-in scenario has. */
#include "scenario/runner.h"

#include <setjmp.h>
#include <stdarg.h>
#include <unistd.h>

#include <cmocka.h>

static json_t *run_variant(Variant variant)
{
    static const Scenario SUBJECT = {.name = "subject", .thread_names = {"only"}};
    g_autoptr(Topology) topology = topology_load(NULL, NULL);
    ScenarioSettings settings = {.topology = topology, .seconds = 0.01};
    json_t *record = scenario_run(&SUBJECT, &variant, &settings, NULL);
    assert_non_null(record);
    return record;
}

static void go_wrong_once(void)
{
    for (int i = 0; i < 100; i++)
        step("step #", i);
    fault("slip", "slips at #", 100);
    for (; running(); completed())
        step("goes on");
}

static void hang(void)
{
    pause();
}

static void a_fault_in_a_repair_is_unexpected(G_GNUC_UNUSED void **state)
{
    g_autoptr(json_t) record =
        run_variant((Variant){"v", .threads = {go_wrong_once}, .repaired = true});
    assert_string_equal(record_text(record, "status"), "violated");
    assert_true(record_flag(record, "unexpected"));
    assert_true(record_number(json_object_get(record, "fault_counts"), "slip") == 1);
}

static void the_timeline_is_kept_from_just_before_the_fault(G_GNUC_UNUSED void **state)
{
    g_autoptr(json_t) record = run_variant((Variant){"v", .threads = {go_wrong_once}});
    const json_t *timeline = json_object_get(record, "timeline");
    assert_false(record_flag(record, "unexpected"));
    assert_string_equal(record_text(json_array_get(timeline, 0), "text"), "step 98");
    assert_string_equal(record_text(json_array_get(timeline, 2), "text"), "slips at 100");
    assert_true(record_flag(json_array_get(timeline, 2), "fault"));
    assert_in_range(json_array_size(timeline), 4, 5);
}

static void a_hang_is_not_taken_for_a_sound_run(G_GNUC_UNUSED void **state)
{
    g_autoptr(json_t) record = run_variant((Variant){"v", .threads = {hang}});
    assert_string_equal(record_text(record, "status"), "stalled");
    assert_true(json_is_null(json_object_get(record, "throughput")));
}

static void a_crash_is_a_result(G_GNUC_UNUSED void **state)
{
    g_autoptr(json_t) record = run_variant((Variant){"v", .threads = {abort}});
    assert_string_equal(record_text(record, "status"), "crashed");
    assert_true(record_flag(record, "unexpected"));
    assert_true(json_is_null(json_object_get(record, "faults")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fault_in_a_repair_is_unexpected),
        cmocka_unit_test(the_timeline_is_kept_from_just_before_the_fault),
        cmocka_unit_test(a_hang_is_not_taken_for_a_sound_run),
        cmocka_unit_test(a_crash_is_a_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
