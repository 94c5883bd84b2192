/* The one judge of whether runs gave the same result, and the order of runs. */
#include "harness/bench/measure/agreement.h"
#include "harness/bench/measure/run.h"
#include "tests/support/support.h"

static const kj_record WHOLE = {
    .sampled = 1, .result_hash = 10, .sample_rows = 2, .sample_hash = 7};
static const kj_record SAMPLED = {
    .sampled = 0.5, .result_hash = 7, .sample_rows = 2, .sample_hash = 7};
static const kj_record WRONG = {.sampled = 1, .result_hash = 11};

static void runs_are_compared_on_the_hashes_that_both_have(void **state) {
    (void)state;
    kj_run_hashes whole = kj_record_hashes(&WHOLE), sampled = kj_record_hashes(&SAMPLED);
    kj_run_hashes wrong = kj_record_hashes(&WRONG);
    assert_string_equal(whole.of[KJ_RESULT_HASH], "000000000000000a");
    assert_int_equal(kj_compare_hashes(&whole, &sampled, KJ_SAMPLE_HASH), KJ_SAME_RESULT);
    assert_int_equal(kj_compare_hashes(&whole, &sampled, KJ_RESULT_HASH), KJ_NOT_COMPARABLE);
    assert_true(kj_hashes_differ(&whole, &wrong));
    assert_false(kj_hashes_differ(&sampled, &wrong));
    sampled.of[KJ_SAMPLE_HASH][0] = 'f';
    assert_true(kj_hashes_differ(&whole, &sampled));
}

static void each_hash_is_held_to_the_first_run_that_has_one(void **state) {
    (void)state;
    const kj_record *records[] = {&SAMPLED, &WHOLE, &WRONG, &WHOLE};
    const kj_likeness expected[] = {KJ_NOT_COMPARABLE, KJ_NOT_COMPARABLE, KJ_OTHER_RESULT,
                                    KJ_SAME_RESULT};
    kj_first_runs firsts = {0};
    for (size_t run = 0; run < 4; run++) {
        kj_run_hashes hashes = kj_record_hashes(records[run]);
        assert_int_equal(kj_hold_to_first(&firsts, &hashes, run, KJ_RESULT_HASH), expected[run]);
    }
    assert_int_equal(firsts.runs[KJ_RESULT_HASH], 1);
}

static void only_a_whole_run_meets_or_misses_the_truth(void **state) {
    (void)state;
    kj_record whole = WHOLE, sampled = SAMPLED, wrong = WRONG;
    assert_true(kj_hold_to_truth(10, &whole) && whole.has_recall && whole.recall == 1);
    assert_true(kj_hold_to_truth(10, &sampled) && !sampled.has_recall);
    assert_true(!kj_hold_to_truth(10, &wrong) && !wrong.has_recall);
}

/* The sequential test of `compare` rests on this coin. */
static void either_of_two_kernels_runs_first_as_often(void **state) {
    (void)state;
    size_t swapped = 0;
    for (uint64_t round = 1; round <= 10000; round++) {
        size_t order[2];
        kj_order_kernels(1, round, 2, order);
        assert_int_equal(order[0] + order[1], 1);
        swapped += order[0];
    }
    assert_in_range(swapped, 4850, 5150);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(runs_are_compared_on_the_hashes_that_both_have),
        cmocka_unit_test(each_hash_is_held_to_the_first_run_that_has_one),
        cmocka_unit_test(only_a_whole_run_meets_or_misses_the_truth),
        cmocka_unit_test(either_of_two_kernels_runs_first_as_often),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
