#include "tests/bench/report/made_up_suite.h"

/* Compares the plain made-up sweep with another, failing above 10%. */
static void assert_diff(made_up_sweep new, int status, const char *out, const char *err) {
    write_sweep("old", (made_up_sweep){0});
    write_sweep("new", new);
    run_result result = run_knnjoin("diff", "old", "new", "--fail-above", "10%");
    assert_contains(result.out, out);
    if (*err)
        assert_contains(result.err, err);
    else
        assert_string_equal(result.err, "");
    assert_int_equal(result.status, status);
    run_free(&result);
}

static void only_a_clear_rise_past_the_threshold_fails(void **state) {
    (void)state;
    assert_diff((made_up_sweep){0}, 0, "1.000  0.980 to 1.020 (90%)  no clear difference\n", "");
    assert_diff((made_up_sweep){.slowdown = 0.5}, 0, "iib: new/old is 0.500", "");
    assert_diff((made_up_sweep){.slowdown = 1.05}, 0, "slower?\n", "");
    assert_diff((made_up_sweep){.slowdown = 1.2, .noise = 0.3}, 0, "iib: new/old is 1.200", "");
    assert_diff((made_up_sweep){.slowdown = 1.2}, 1, "slower?, REGRESSION", "cpu_s past 10%: 6");
    knnjoin_succeeds("diff", "old", "new");
}

static void a_lost_run_or_another_result_fails(void **state) {
    (void)state;
    assert_diff((made_up_sweep){.crash = true}, 1, "crashed, REGRESSION", "past 10%: 1");
    assert_diff((made_up_sweep){.unfinished = true}, 1, "no new value, REGRESSION", "past 10%: 2");
    assert_diff((made_up_sweep){.wrong = true}, 1, "RESULT DIFFERS", "results that differ");
}

static void unlike_sweeps_get_a_warning(void **state) {
    (void)state;
    assert_diff((made_up_sweep){.cpu = "Loom"}, 0, "1.000", "the machines differ: Abacus");
    assert_diff((made_up_sweep){.input = "0", .wrong = true}, 0, "1.000", "the inputs differ");
}

static void an_absent_point_kernel_or_sweep_fails(void **state) {
    (void)state;
    assert_diff((made_up_sweep){.first_k = "7"}, 1, "absent, REGRESSION", "past 10%: 6");
    assert_diff((made_up_sweep){.kernel = "iiib"}, 1, "absent, REGRESSION", "6 only in the new");
    knnjoin_succeeds("diff", "old", "new");
    write_sweep("more/a", (made_up_sweep){0});
    write_sweep("more/b", (made_up_sweep){0});
    write_sweep("fewer/a", (made_up_sweep){0});
    knnjoin_fails(1, "only the old folder has: 1", "diff", "more", "fewer", "--fail-above", "10%");
    knnjoin_succeeds("diff", "fewer", "more", "--fail-above", "10%");
}

static void a_run_is_missed_even_where_it_had_no_value(void **state) {
    (void)state;
    write_suite("old", (made_up_suite){0});
    write_suite("new", (made_up_suite){0});
    free(output_of(WORDS("sed", "-i", "/,scipy,/d", "new/runs.csv")));
    knnjoin_fails(1, "past 10%: 3", "diff", "old", "new", "--column", "io_modelled_s",
                  "--fail-above", "10%");
}

static void recall_must_not_fall_and_may_rise(void **state) {
    (void)state;
    write_suite("high", (made_up_suite){0});
    write_suite("low", (made_up_suite){0});
    free(output_of(WORDS("sed", "-i", "s/,0.9,approx/,0.6,approx/", "low/runs.csv")));
    knnjoin_fails(1, "regressions in recall past 30%: 1", "diff", "high", "low", "--column",
                  "recall", "--fail-above", "30%");
    knnjoin_fails(1, "falls in recall past 30%: 1", "diff", "high", "low", "--fail-above", "30%");
    knnjoin_succeeds("diff", "high", "low", "--column", "recall", "--fail-above", "35%");
    knnjoin_succeeds("diff", "low", "high", "--column", "recall", "--fail-above", "1%");
}

static void counts_and_folders_of_sweeps_compare_too(void **state) {
    (void)state;
    write_sweep("old/a", (made_up_sweep){0});
    write_sweep("new/a", (made_up_sweep){.slowdown = 3});
    write_sweep("new/b", (made_up_sweep){0});
    run_result result = run_knnjoin("diff", "old", "new", "--column", "postings_indexed");
    assert_contains(result.out, "bf          0      0    1.000            same, sampled\n");
    assert_contains(result.err, "nothing to compare with new/b");
    run_free(&result);
    knnjoin_fails(2, "two folders of sweeps", "diff", "old", "new/a");
    knnjoin_fails(1, "no measured PAPI_TOT_CYC", "diff", "old", "new", "--column", "PAPI_TOT_CYC");
    knnjoin_fails(2, "not a share", "diff", "old", "new", "--fail-above", "10");
}

static void only_an_exact_kernel_must_repeat_its_result(void **state) {
    (void)state;
    write_suite("old", (made_up_suite){0});
    write_suite("guessed", (made_up_suite){.other_guesses = true});
    write_suite("wrong", (made_up_suite){.wrong = true});
    knnjoin_succeeds("diff", "old", "guessed");
    knnjoin_fails(1, "same inputs and settings: 1", "diff", "old", "wrong");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(only_a_clear_rise_past_the_threshold_fails),
        scratch_test(a_lost_run_or_another_result_fails),
        scratch_test(an_absent_point_kernel_or_sweep_fails),
        scratch_test(a_run_is_missed_even_where_it_had_no_value),
        scratch_test(recall_must_not_fall_and_may_rise),
        scratch_test(unlike_sweeps_get_a_warning),
        scratch_test(only_an_exact_kernel_must_repeat_its_result),
        scratch_test(counts_and_folders_of_sweeps_compare_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
