#include <math.h>

#include "harness/bench/measure/statistics.h"
#include "tests/support/support.h"

static void assert_close(double actual, double expected) {
    if (!(fabs(actual - expected) <= 1e-6))
        fail_msg("%.9g is not %.9g", actual, expected);
}

/* The estimate from count, count - 1, ..., 1, so that each bound is its own rank. */
static kj_estimate estimate_of_ranks(size_t count) {
    static double values[2000];
    for (size_t i = 0; i < count; i++)
        values[i] = (double)(count - i);
    return kj_estimate_median(values, count, KJ_USUAL_CONFIDENCE);
}

static void intervals_are_those_of_the_sign_test(void **state) {
    (void)state;
    const struct {
        size_t count;
        double low, confidence;
    } cases[] = {{1, 1, 0},       {2, 1, 0.5},        {3, 1, 0.75},      {5, 1, 0.9375},
                 {6, 1, 0.96875}, {10, 2, 0.9785156}, {20, 6, 0.958611}, {100, 40, 0.9648}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        kj_estimate estimate = estimate_of_ranks(cases[i].count);
        assert_close(estimate.median, (double)(cases[i].count + 1) / 2);
        assert_close(estimate.low, cases[i].low);
        assert_close(estimate.high, (double)cases[i].count + 1 - cases[i].low);
        assert_close(estimate.confidence, cases[i].confidence);
    }
    assert_close(estimate_of_ranks(2000).low, 956);
    assert_true(isnan(estimate_of_ranks(0).median));
}

static void too_few_values_exclude_nothing(void **state) {
    (void)state;
    kj_estimate five = estimate_of_ranks(5), six = estimate_of_ranks(6);
    assert_false(kj_estimate_excludes(&five, 100, KJ_USUAL_CONFIDENCE));
    assert_true(kj_estimate_excludes(&six, 100, KJ_USUAL_CONFIDENCE));
    assert_false(kj_estimate_excludes(&six, 6, KJ_USUAL_CONFIDENCE));
}

static void pairs_cancel_drift_and_swap_to_the_reciprocal(void **state) {
    (void)state;
    const double slow[] = {2, 80, NAN}, fast[] = {1, 10, 5};
    kj_error error;
    kj_estimate ratio;
    assert_true(kj_estimate_paired_ratio(slow, fast, 3, KJ_USUAL_CONFIDENCE, &ratio, &error));
    assert_int_equal(ratio.count, 2);
    assert_close(ratio.median, 4);
    assert_true(kj_estimate_paired_ratio(fast, slow, 3, KJ_USUAL_CONFIDENCE, &ratio, &error));
    assert_close(ratio.median, 0.25);
}

static void a_cost_of_0_is_a_value(void **state) {
    (void)state;
    const double none[] = {0, 0, 0}, some[] = {0, 3, 4};
    kj_error error;
    kj_estimate ratio;
    assert_true(kj_estimate_paired_ratio(some, none, 3, KJ_USUAL_CONFIDENCE, &ratio, &error));
    assert_true(ratio.count == 3 && ratio.minimum == 1 && isinf(ratio.median));
    assert_true(kj_estimate_unpaired_ratio(none, 3, some, 3, KJ_USUAL_CONFIDENCE, &ratio, &error));
    assert_true(ratio.count == 3 && ratio.median == 0 && ratio.maximum == 1);
}

static void unpaired_intervals_are_those_of_mann_and_whitney(void **state) {
    (void)state;
    const double a[] = {2, 3, 5, 7, 11}, b[] = {1, 2, 4, 8, 16};
    kj_error error;
    kj_estimate ratio;
    assert_true(kj_estimate_unpaired_ratio(a, 3, b, 3, KJ_USUAL_CONFIDENCE, &ratio, &error));
    assert_close(ratio.confidence, 0.9);
    assert_close(ratio.median, 1.5);
    assert_true(kj_estimate_unpaired_ratio(a, 5, b, 5, KJ_USUAL_CONFIDENCE, &ratio, &error));
    assert_close(ratio.confidence, 1 - 8.0 / 252);
    assert_close(ratio.low, 2.0 / 8);
    assert_close(ratio.high, 11.0 / 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_are_those_of_the_sign_test),
        cmocka_unit_test(too_few_values_exclude_nothing),
        cmocka_unit_test(pairs_cancel_drift_and_swap_to_the_reciprocal),
        cmocka_unit_test(a_cost_of_0_is_a_value),
        cmocka_unit_test(unpaired_intervals_are_those_of_mann_and_whitney),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
