/* `knnjoin check`, on kernels that are wrong on purpose. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "harness/bench/verify/case.h"
#include "tests/kernels/plugins.h"

/* Runs the command that ends a report through a shell, as a user would. */
static void assert_repeats(const char *report, const char *cause) {
    static const char heading[] = "Repeat it with:\n";
    const char *command = strstr(report, heading);
    if (!command)
        fail_test("no command in: %s", report);
    run_result again =
        run_program((run_request){.words = WORDS("sh", "-c", command + strlen(heading))});
    assert_int_equal(again.status, 1);
    assert_contains(again.out, cause);
    run_free(&again);
}

static void assert_caught(const char *fault, const char *timeout, const char *cause) {
    char kernel[64];
    snprintf(kernel, sizeof kernel, "faulty.so:fault=%s", fault);
    run_result run = run_knnjoin("check", kernel, "--timeout", timeout, "-o", "small.case");
    assert_int_equal(run.status, 1);
    assert_contains(run.out, cause);
    assert_contains(run.err, "fails the check");
    assert_repeats(run.out, cause);
    run_free(&run);

    kj_error error;
    kj_case small;
    assert_ok(kj_case_load("small.case", &small, &error), &error);
    assert_in_range(small.r.count + small.s.count, 2, 4);
    assert_in_range(small.r.feature_count + small.s.feature_count, 0, 12);
    kj_case_free(&small);
    knnjoin_succeeds("check", "faulty.so", "--case", "small.case");
}

static void wrong_answers_are_shrunk_saved_and_repeated(void **state) {
    (void)state;
    const char *faults[] = {"ties",       "low_bound",      "float_scores", "sum_order",
                            "short_dims", "position_as_id", "threads"};
    for (size_t i = 0; i < KJ_COUNT_OF(faults); i++)
        assert_caught(faults[i], "60", "gives wrong neighbours");
}

static void a_bound_that_only_rounding_breaks_is_caught(void **state) {
    (void)state;
    link_plugin("unrounded.so", "unrounded.so");
    run_result run = run_knnjoin("check", "unrounded.so:share=1", "--timeout", "60");
    assert_contains(run.out, "|R| = 1, |S| = 2,");
    assert_repeats(run.out, "gives wrong neighbours");
    run_free(&run);
}

static void misuses_of_memory_are_named(void **state) {
    (void)state;
    assert_caught("writes", "60", "writes to its input");
    assert_caught("keeps_s", "60", "reads a block that is no longer valid");
    assert_caught("overreads", "60", "reads past the end of a row");
}

static void crashes_hangs_and_refusals_are_findings(void **state) {
    (void)state;
    assert_caught("crashes", "60", "crashes: it was killed by signal 11");
    assert_caught("exits", "60", "crashes: it exited with status 0");
    assert_caught("gives_up", "60", "gives up: kernel faulty: three is too many");
    assert_caught("hangs", "0.4", "hangs: no answer within 0.4 s");
}

static void every_choice_is_tried_and_both_answers_are_shown(void **state) {
    (void)state;
    write_text("tie.case", "knnjoin-case 1\r\nk 1\r\nr 7 5:1\r\ns 0 5:3\r\nblock\r\ns 1 5:3\r\n");
    run_result run = run_knnjoin("check", "faulty.so:fault=ties", "--case", "tie.case");
    assert_contains(run.out, "Neighbours of r 7:");
    assert_contains(run.out, "1  s 0 at 3                              s 1 at 3  <--");
    run_free(&run);
    run = run_knnjoin("check", "faulty.so", "--timeout", "60");
    assert_int_equal(run.status, 1);
    assert_contains(run.out, "FAILED: faulty.so:fault=");
    run_free(&run);
}

static void a_failure_that_needs_earlier_cases_still_fails(void **state) {
    (void)state;
    run_result run = run_knnjoin("check", "faulty.so:fault=static_state", "--timeout", "60");
    assert_int_equal(run.status, 1);
    assert_repeats(run.out, "That case passes on its own");
    run_free(&run);
}

static void the_command_survives_odd_paths(void **state) {
    (void)state;
    link_plugin("faulty.so", "it's `a` <b> $c.so");
    run_result run = run_knnjoin("check", "it's `a` <b> $c.so:fault=ties", "-o", "-x \"y\".case");
    assert_repeats(run.out, "gives wrong neighbours");
    run_free(&run);
}

static void assert_same_side(const kj_case_side *a, const kj_case_side *b) {
    assert_int_equal(a->count, b->count);
    assert_int_equal(a->feature_count, b->feature_count);
    assert_memory_equal(a->features, b->features, a->feature_count * sizeof *a->features);
    for (size_t row = 0; row < a->count; row++) {
        assert_int_equal(a->rows[row].id, b->rows[row].id);
        assert_int_equal(a->rows[row].nnz, b->rows[row].nnz);
        assert_int_equal(kj_case_block_end(a, row), kj_case_block_end(b, row));
    }
}

static void saved_cases_come_back_exactly(void **state) {
    (void)state;
    for (size_t index = 0; index < 100; index += 3) {
        kj_error error;
        kj_case made;
        kj_case loaded;
        assert_ok(kj_cases_make(5, index, &made, &error), &error);
        assert_ok(kj_case_save(&made, "a.case", &error), &error);
        assert_ok(kj_case_load("a.case", &loaded, &error), &error);
        assert_same_side(&made.r, &loaded.r);
        assert_same_side(&made.s, &loaded.s);
        assert_true(made.k == loaded.k && made.threads == loaded.threads);
        assert_true(made.min_score == loaded.min_score && made.exclude_self == loaded.exclude_self);
        kj_case_free(&made);
        kj_case_free(&loaded);
    }
}

static void bad_cases_and_calls_are_refused(void **state) {
    (void)state;
    const char *refused[][2] = {
        {"knnjoin-case 3\n", "bad.case:1: not a case"},
        {"knnjoin-case 2\nwindow 1\nr 0 @0\n", "bad.case:3: found '0'"},
        {"knnjoin-case 1\nk 0\n", "bad.case:2: found '0'"},
        {"knnjoin-case 1\nk 1 2\n", "bad.case:2: too many words"},
        {"knnjoin-case 1\nk 1\nr 0 3:1 3:1\n", "bad.case:3: found '3'"},
        {"knnjoin-case 1\nk 1\nr 0 3:1e39\n", "bad.case:3: dimension 3 needs a weight"},
        {"knnjoin-case 1\nk 1\nr 0 3\n", "bad.case:3: dimension 3 needs a weight"},
        {"knnjoin-case 1\nk 1\ns 1\n", "bad.case:3: found '1'"},
        {"knnjoin-case 1\nk 1\nr 0\n", "bad.case: a case needs"},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(refused); i++) {
        write_text("bad.case", refused[i][0]);
        knnjoin_fails(1, refused[i][1], "check", "bf", "--case", "bad.case");
    }
    knnjoin_fails(2, "no kernel is named", "check", "none");
    knnjoin_fails(2, "neither --seed", "check", "bf", "--case", "bad.case", "--seed", "2");
    knnjoin_fails(1, "interface version 99", "check", "future.so");
    knnjoin_fails(1, "no/x.case", "check", "faulty.so:fault=ties", "-o", "no/x.case");
}

static void a_saved_case_replaces_only_a_saved_case(void **state) {
    (void)state;
    knnjoin_fails(1, "fails the check", "check", "faulty.so:fault=ties");
    knnjoin_fails(1, "fails the check", "check", "faulty.so:fault=ties");
    char *path = output_of(WORDS("find", ".", "-name", "knnjoin-*.case", "-printf", "%f"));
    write_text(path, "my notes\n");
    knnjoin_fails(2, "is not replaced", "check", "faulty.so:fault=ties");
    assert_file_holds(path, "my notes\n");
    free(path);
    free(output_of(WORDS("cp", "faulty.so", "mine.so")));
    assert_int_equal(link("mine.so", "alias"), 0);
    knnjoin_fails(2, "would not hold", "check", "./mine.so:fault=ties", "-o", "mine.so");
    knnjoin_fails(2, "is not replaced", "check", "./mine.so:fault=ties", "-o", "alias");
    assert_same_bytes("mine.so", "faulty.so");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        plugin_test(wrong_answers_are_shrunk_saved_and_repeated),
        plugin_test(a_bound_that_only_rounding_breaks_is_caught),
        plugin_test(misuses_of_memory_are_named),
        plugin_test(crashes_hangs_and_refusals_are_findings),
        plugin_test(every_choice_is_tried_and_both_answers_are_shown),
        plugin_test(a_failure_that_needs_earlier_cases_still_fails),
        plugin_test(the_command_survives_odd_paths),
        plugin_test(saved_cases_come_back_exactly),
        plugin_test(a_saved_case_replaces_only_a_saved_case),
        plugin_test(bad_cases_and_calls_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
