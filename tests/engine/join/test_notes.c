/* What a user is told about a call that is probably a mistake, and the margin of --min-score. */
#include <string.h>

#include "tests/support/support.h"

static int enter_with_inputs(void **state) {
    int status = enter_scratch(state);
    write_text("a.svm", "0 1:2 3:1\n0 1:3\n");
    write_text("copy.svm", "1 3:1 1:2\n1 1:3\n");
    write_text("b.svm", "0 1:3\n0 7:3\n");
    write_text("a.mgf", "BEGIN IONS\n0.1 4\nEND IONS\n");
    write_text("4.mtx", "%%MatrixMarket matrix coordinate real general\n1 4 1\n1 2 5\n");
    write_text("9.mtx", "%%MatrixMarket matrix coordinate real general\n1 9 1\n1 2 5\n");
    knnjoin_succeeds("convert", "a.svm", "-o", "a.kjp");
    return status;
}

/* An empty note requires silence. */
static void assert_note(const char *note, const char *const *words) {
    run_result result = run_program((run_request){.words = words});
    assert_int_equal(result.status, 0);
    if (*note)
        assert_contains(result.err, note);
    else
        assert_string_equal(result.err, "");
    run_free(&result);
}

#define join_notes(note, ...) assert_note(note, KNNJOIN("join", __VA_ARGS__))

static void sides_that_do_not_match(void **state) {
    (void)state;
    join_notes("different sets", "a.svm", "b.svm", "--exclude-self");
    join_notes("", "a.svm", "copy.svm", "--exclude-self");
    join_notes("R holds spectra and S a matrix", "a.mgf", "a.svm");
    join_notes("S holds spectra and R a matrix", "4.mtx", "a.mgf");
    join_notes("R declares 4 columns and S 9", "4.mtx", "9.mtx");
    join_notes("", "4.mtx", "a.svm");
}

static void profile_spectra(void **state) {
    (void)state;
    write_text("p.mgf", "BEGIN IONS\nSPECTRUM_TYPE=Profile\n0.1 4\nEND IONS\n");
    assert_note("1 profile spectra", KNNJOIN("convert", "p.mgf", "-o", "p.kjp"));
    join_notes("S holds 1 profile spectra", "a.mgf", "p.kjp");
}

static void options_without_effect(void **state) {
    (void)state;
    join_notes("--bin-width had no effect", "a.svm", "b.svm", "--bin-width", "1");
    join_notes("", "a.mgf", "a.mgf", "--bin-width", "1");
    join_notes("--index-base had no effect", "4.mtx", "4.mtx", "--index-base", "1");
    join_notes("--index-base had no effect", "a.kjp", "a.kjp", "--index-base", "1");
    join_notes("", "4.mtx", "b.svm", "--index-base", "1");
    assert_note("--ms-level had no effect", KNNJOIN("info", "a.svm", "--ms-level", "1"));
    join_notes("--disk had no effect", "a.svm", "b.svm", "--disk", "ssd");
    join_notes("", "a.svm", "b.svm", "--disk", "ssd", "--events", "none", "--stats", "s.json");
    join_notes("--threads had no effect", "a.svm", "b.svm", "--threads", "2", "--kernel", "iib");
    join_notes("", "a.svm", "b.svm", "--threads", "2");
    join_notes("--min-score had no effect", "a.svm", "b.svm", "--min-score", "-1");
    join_notes("--r-share had no effect", "a.svm", "b.svm", "--r-share", "50%");
    join_notes("--strict-split had no effect", "a.svm", "b.svm", "--strict-split");
    assert_note("--bin-offset had no effect",
                KNNJOIN("convert", "a.svm", "--bin-offset", "0", "-o", "c.kjp"));
}

static size_t neighbours_in(char *output) {
    size_t lines = 0;
    for (const char *at = output; (at = strchr(at, '\n')); at++)
        lines++;
    free(output);
    return lines - 1;
}

static void a_threshold_forgives_only_rounding(void **state) {
    (void)state;
    write_text("one.svm", "0 1:1\n");
    write_text("near.svm", "0 1:0.7\n0 1:0.6999995\n");
    char *output = knnjoin_output("join", "one.svm", "near.svm", "--min-score", "0.7");
    assert_string_equal(output, "r\trank\ts\tscore\n0\t1\t0\t0.699999988079071\n");
    free(output);
    knnjoin_succeeds("gen", "zipf", "--rows", "2000", "--nnz", "20", "-o", "z.kjp");
    assert_int_equal(neighbours_in(knnjoin_output("join", "z.kjp", "z.kjp", "-k1", "--sqrt",
                                                  "--metric", "cosine", "--min-score", "1")),
                     2000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sides_that_do_not_match),
        cmocka_unit_test(profile_spectra),
        cmocka_unit_test(options_without_effect),
        cmocka_unit_test(a_threshold_forgives_only_rounding),
    };
    return cmocka_run_group_tests(tests, enter_with_inputs, leave_scratch);
}
