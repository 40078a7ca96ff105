/* Plays overlaps into the critical section by hand, so that each of its checks must fire. */
#include "core.h"

#include "lock/run/embedded/section.h"
#include "lock/run/latency.h"

#include <math.h>

typedef struct {
    unsigned long stamp;
    FencelineTally tallies[2];
    FencelineWork work[2];
} Pair;

static void pair_init(Pair *pair)
{
    *pair = (Pair){0};
    for (int id = 0; id < 2; id++) {
        pair->tallies[id].last_stamp = (unsigned long)id << FENCELINE_ID_SHIFT;
        pair->work[id] =
            (FencelineWork){.id = id, .stamp = &pair->stamp, .tally = &pair->tallies[id]};
    }
}

UNIT_TEST(entries_in_turn_violate_nothing)
{
    static const int TURNS[] = {0, 1, 1, 1, 0, 1};
    Pair pair;
    pair_init(&pair);
    for (size_t i = 0; i < G_N_ELEMENTS(TURNS); i++)
        fenceline_visit(&pair.work[TURNS[i]]);
    assert_int_equal(pair.tallies[0].violations + pair.tallies[1].violations, 0);
    assert_int_equal(pair.stamp >> FENCELINE_COUNT_SHIFT, G_N_ELEMENTS(TURNS));
    assert_int_equal(pair.tallies[0].longest_overtaking, 3);
    assert_int_equal(pair.tallies[0].handovers, 1);
}

UNIT_TEST(finding_another_thread_inside_is_a_violation)
{
    Pair pair;
    pair_init(&pair);
    fenceline_visit(&pair.work[0]);
    pair.stamp |= FENCELINE_INSIDE;
    fenceline_visit(&pair.work[1]);
    assert_int_equal(pair.tallies[1].violations, 1);
}

UNIT_TEST(a_stamp_that_changes_inside_is_a_violation)
{
    Pair pair;
    pair_init(&pair);
    pair.work[0].lines = &pair.stamp;
    pair.work[0].extra_lines = 1;
    fenceline_visit(&pair.work[0]);
    assert_int_equal(pair.tallies[0].violations, 1);
}

UNIT_TEST(an_overwritten_update_is_a_violation_and_counts_once)
{
    Pair pair;
    pair_init(&pair);
    fenceline_visit(&pair.work[0]);
    pair.stamp = 0; /* the first thread's stores are still in its buffer */
    fenceline_visit(&pair.work[1]);
    fenceline_visit(&pair.work[0]);
    fenceline_visit(&pair.work[0]);
    assert_int_equal(pair.tallies[0].violations, 1);
    assert_int_equal(pair.stamp >> FENCELINE_COUNT_SHIFT, 3);
}

UNIT_TEST(latency_quantiles_are_within_a_bucket)
{
    g_autofree Latencies *latencies = g_new0(Latencies, 1);
    g_autoptr(json_t) empty = latencies_describe(latencies, 1);
    assert_true(json_is_null(empty));
    for (uint64_t ticks = 1; ticks <= 100000; ticks++)
        latencies_add(latencies, ticks);
    g_autoptr(json_t) described = latencies_describe(latencies, 2);
    assert_true(fabs(record_number(described, "p50_ns") / 25000 - 1) < 0.02);
    assert_true(fabs(record_number(described, "p99_ns") / 49500 - 1) < 0.02);
    assert_int_equal(record_number(described, "max_ns"), 50000);
    latencies_add(latencies, UINT64_MAX);
    assert_int_equal(latencies->counts[LATENCY_BUCKETS - 1], 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(entries_in_turn_violate_nothing),
        cmocka_unit_test(finding_another_thread_inside_is_a_violation),
        cmocka_unit_test(a_stamp_that_changes_inside_is_a_violation),
        cmocka_unit_test(an_overwritten_update_is_a_violation_and_counts_once),
        cmocka_unit_test(latency_quantiles_are_within_a_bucket),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
