#include "core.h"

#include "base/random.h"
#include "base/statistics.h"

#include <math.h>

enum { TRIALS = 4000, MOST = 30 };

static const size_t SIZES[] = {2, 3, 4, 5, 6, 7, 10, 15, MOST};

/* Log-normal values whose median is `median`, with a spread of about 5%. */
static void draw(uint64_t *seed, double median, double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double normal = -6;
        for (int term = 0; term < 12; term++)
            normal += (double)random_next(seed) / 0x1p64;
        values[i] = median * exp(0.05 * normal);
    }
}

static bool covers(Estimate estimate, double truth)
{
    return estimate.low <= truth && truth <= estimate.high;
}

UNIT_TEST(too_few_values_give_no_interval)
{
    assert_true(isnan(estimate_median(NULL, 0).value));
    Estimate one = estimate_median((double[]){3}, 1);
    assert_true(one.value == 3 && isnan(one.low) && isnan(one.high));
    Estimate ratio = estimate_ratio((double[]){2}, 1, (double[]){4, 4}, 2);
    assert_true(fabs(ratio.value - 2) < 1e-9 && isnan(ratio.low));
}

UNIT_TEST(the_median_of_ten_lies_between_the_second_and_the_ninth)
{
    Estimate estimate = estimate_median((double[]){1e9, 2, 9, 4, 5, 6, 7, 8, 3, 1}, 10);
    assert_true(estimate.value == 5.5 && estimate.low == 2 && estimate.high == 9);
}

UNIT_TEST(intervals_cover_the_truth_in_95_trials_of_100)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < G_N_ELEMENTS(SIZES); i++) {
        int medians = 0, ratios = 0;
        for (int trial = 0; trial < TRIALS; trial++) {
            double before[MOST], after[MOST];
            draw(&seed, 100, before, SIZES[i]);
            draw(&seed, 80, after, SIZES[i]);
            medians += covers(estimate_median(before, SIZES[i]), 100);
            ratios += covers(estimate_ratio(before, SIZES[i], after, SIZES[i]), 0.8);
        }
        assert_in_range(medians, TRIALS * 94 / 100, TRIALS * 995 / 1000);
        assert_in_range(ratios, TRIALS * 94 / 100, TRIALS * 99 / 100);
    }
}

UNIT_TEST(a_zero_bounds_the_rate_by_the_rule_of_three)
{
    assert_true(fabs(rate_bound_for_zero(1e12) * 1e12 - 2.9957) < 1e-4);
    assert_true(fabs(rate_bound_for_zero(1) - 0.95) < 1e-9);
    assert_true(isnan(rate_bound_for_zero(0)));
}

UNIT_TEST(jains_index_runs_from_one_nth_to_one)
{
    assert_true(jain_index((double[]){5, 5, 5, 5}, 4) == 1);
    assert_true(jain_index((double[]){8, 0, 0, 0}, 4) == 0.25);
    assert_true(isnan(jain_index((double[]){0, 0}, 2)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(too_few_values_give_no_interval),
        cmocka_unit_test(the_median_of_ten_lies_between_the_second_and_the_ninth),
        cmocka_unit_test(intervals_cover_the_truth_in_95_trials_of_100),
        cmocka_unit_test(a_zero_bounds_the_rate_by_the_rule_of_three),
        cmocka_unit_test(jains_index_runs_from_one_nth_to_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
