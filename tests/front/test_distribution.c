#include <math.h>

#include "harness/bench/measure/statistics.h"
#include "tests/support/support.h"

/* Rising values would show a sample that favours early or late ones. */
static void a_long_stream_is_sampled_evenly(void **state) {
    (void)state;
    enum { LAST = 3 * KJ_PERCENTILE_SAMPLE };
    kj_error error;
    kj_stream_values values = {0};
    for (int value = 0; value <= LAST; value++)
        assert_ok(kj_stream_values_add(&values, value, &error), &error);
    assert_in_range(values.capacity, KJ_PERCENTILE_SAMPLE, 2 * KJ_PERCENTILE_SAMPLE);
    kj_distribution distribution = kj_stream_values_distribution(&values);
    kj_stream_values_release(&values);
    assert_true(distribution.mean == LAST / 2.0);
    assert_true(distribution.at[0] == 0 && distribution.at[KJ_PERCENTILES - 1] == LAST);
    for (size_t i = 0; i < KJ_PERCENTILES; i++)
        assert_true(fabs(distribution.at[i] / LAST - kj_percentiles[i].share) < 0.003);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_long_stream_is_sampled_evenly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
