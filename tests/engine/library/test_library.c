/* The public interface of libknnjoin. `make test-install` covers the installed files. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "harness/engine/library/knnjoin.h"
#include "tests/support/support.h"

/* Rows as text: "row:id=score,id=score,;". */
typedef struct {
    char text[256];
    size_t rows, stop_after; /* 0 never stops */
} transcript;

static int transcribe(void *user, uint32_t row, const knnjoin_neighbour *neighbours, size_t count) {
    transcript *seen = user;
    char *end = strchr(seen->text, '\0');
    end += sprintf(end, "%u:", row);
    for (size_t i = 0; i < count; i++)
        end += sprintf(end, "%u=%g,", neighbours[i].id, neighbours[i].score);
    sprintf(end, ";");
    return ++seen->rows == seen->stop_after;
}

/* Row 0 is {0: 1, 7: 4} out of order, with a repeat and a zero; row 1 is empty. */
static const knnjoin_csr untidy = {4, (const int64_t[]){0, 4, 4, 5, 7},
                                   (const int32_t[]){7, 0, 3, 7, 7, 0, 2147483646},
                                   (const float[]){1, 1, 0, 3, 9, 16, -4}};
static const char untidy_as_svmlight[] = "1 0:1 7:4\n1\n1 7:9\n1 0:16 2147483646:-4\n";
static const char untidy_joined[] = "0:2=36,0=17,3=16,;1:;2:2=81,0=36,;3:3=272,0=16,;";

static int create(void **state) {
    *state = knnjoin_create();
    return *state ? enter_scratch(state) : 1;
}

static int destroy(void **state) {
    knnjoin_destroy(*state);
    return leave_scratch(state);
}

static void assert_both_ways_give(knnjoin *join, const char *expected) {
    transcript from_arrays = {0};
    knnjoin_csr copy = untidy;
    assert_int_equal(knnjoin_join_csr(join, &untidy, &copy, transcribe, &from_arrays), KNNJOIN_OK);
    assert_string_equal(from_arrays.text, expected);
    transcript from_files = {0};
    write_text("a.svm", untidy_as_svmlight);
    assert_int_equal(knnjoin_join_files(join, "a.svm", "a.svm", transcribe, &from_files), 0);
    assert_string_equal(from_files.text, expected);
    assert_string_equal(knnjoin_message(join), "");
}

static void arrays_and_files_give_the_defined_result(void **state) {
    assert_both_ways_give(*state, untidy_joined);
}

static void a_window_takes_the_precursors_of_arrays(void **state) {
    assert_int_equal(knnjoin_set(*state, "precursor-window", "1Da"), KNNJOIN_OK);
    const double precursors[] = {300, 300, NAN, 299};
    transcript seen = {0};
    assert_int_equal(knnjoin_join_csr_window(*state, &untidy, precursors, &untidy, precursors,
                                             transcribe, &seen),
                     KNNJOIN_OK);
    assert_string_equal(seen.text, "0:0=17,3=16,;1:;2:;3:3=272,0=16,;");
    assert_int_equal(knnjoin_join_csr(*state, &untidy, &untidy, transcribe, &seen),
                     KNNJOIN_BAD_CALL);
    assert_contains(knnjoin_message(*state), "needs the precursors");
}

static void settings_apply_to_arrays_and_files(void **state) {
    assert_int_equal(knnjoin_set(*state, "k", "1"), KNNJOIN_OK);
    assert_int_equal(knnjoin_set(*state, "kernel", "iiib"), KNNJOIN_OK);
    assert_int_equal(knnjoin_set(*state, "sqrt", "true"), KNNJOIN_OK);
    assert_int_equal(knnjoin_set(*state, "exclude-self", "true"), KNNJOIN_OK);
    assert_both_ways_give(*state, "0:2=6,;1:;2:0=6,;3:0=4,;");
}

static void a_wrong_setting_changes_nothing(void **state) {
    static const char *const wrong[][2] = {{"k", "0"},         {"k", NULL},      {NULL, "1"},
                                           {"kernel", "none"}, {"sample", "1%"}, {"metric", "taxi"},
                                           {"sqrt", "hmm"},    {"colour", "red"}};
    for (size_t i = 0; i < KJ_COUNT_OF(wrong); i++)
        assert_int_equal(knnjoin_set(*state, wrong[i][0], wrong[i][1]), KNNJOIN_BAD_CALL);
    assert_contains(knnjoin_message(*state), "colour");
    assert_both_ways_give(*state, untidy_joined);
}

static void bad_arrays_are_refused_with_their_place(void **state) {
    const int64_t starts[] = {0, 0, 1};
    const int32_t dims[] = {1, -1, INT32_MAX};
    const float weights[] = {1, NAN};
    const struct {
        knnjoin_csr matrix;
        knnjoin_status status;
        const char *message;
    } cases[] = {
        {{2, starts, dims + 1, weights}, KNNJOIN_BAD_DATA, "row 1 of S: dimension -1"},
        {{2, starts, dims + 2, weights}, KNNJOIN_BAD_DATA, "row 1 of S"},
        {{2, starts, dims, weights + 1}, KNNJOIN_BAD_DATA, "row 1 of S"},
        {{2, (const int64_t[]){0, 1, 0}, dims, weights}, KNNJOIN_BAD_DATA, "starts[2]"},
        {{1, (const int64_t[]){-1, 0}, dims, weights}, KNNJOIN_BAD_DATA, "starts[0]"},
        {{2, starts, NULL, weights}, KNNJOIN_BAD_CALL, "NULL"},
        {{2, NULL, dims, weights}, KNNJOIN_BAD_CALL, "NULL"},
    };
    transcript seen = {0};
    for (size_t i = 0; i < KJ_COUNT_OF(cases); i++) {
        assert_int_equal(knnjoin_join_csr(*state, &untidy, &cases[i].matrix, transcribe, &seen),
                         cases[i].status);
        assert_contains(knnjoin_message(*state), cases[i].message);
    }
    assert_int_equal(knnjoin_join_csr(*state, &untidy, &untidy, NULL, NULL), KNNJOIN_BAD_CALL);
    assert_int_equal(knnjoin_join_csr(NULL, &untidy, &untidy, transcribe, &seen), KNNJOIN_BAD_CALL);
    assert_int_equal(seen.rows, 0);
}

static void either_side_may_have_no_rows(void **state) {
    const knnjoin_csr none = {0, (const int64_t[]){0}, NULL, NULL};
    transcript seen = {0};
    assert_int_equal(knnjoin_join_csr(*state, &none, &untidy, transcribe, &seen), KNNJOIN_OK);
    assert_int_equal(knnjoin_join_csr(*state, &untidy, &none, transcribe, &seen), KNNJOIN_OK);
    assert_string_equal(seen.text, "0:;1:;2:;3:;");
}

static void file_errors_are_values(void **state) {
    transcript seen = {0};
    write_text("a.svm", untidy_as_svmlight);
    write_text("bad.svm", "1 0:1\n1 2:x\n");
    assert_int_equal(knnjoin_join_files(*state, "a.svm", "absent.svm", transcribe, &seen),
                     KNNJOIN_SYSTEM_ERROR);
    assert_int_equal(knnjoin_join_files(*state, "a.svm", "bad.svm", transcribe, &seen),
                     KNNJOIN_BAD_DATA);
    assert_contains(knnjoin_message(*state), "bad.svm:2:");
    assert_int_equal(knnjoin_set(*state, "temp-dir", "no-such-folder"), KNNJOIN_OK);
    assert_int_equal(knnjoin_join_files(*state, "a.svm", "a.svm", transcribe, &seen),
                     KNNJOIN_SYSTEM_ERROR);
    assert_contains(knnjoin_message(*state), "no-such-folder");
}

static void the_callback_can_stop_a_join(void **state) {
    transcript seen = {.stop_after = 2};
    assert_int_equal(knnjoin_join_csr(*state, &untidy, &untidy, transcribe, &seen),
                     KNNJOIN_STOPPED);
    assert_int_equal(seen.rows, 2);
    assert_both_ways_give(*state, untidy_joined);
}

static knnjoin_side side_of(const knnjoin_rows *rows, knnjoin_description description) {
    return (knnjoin_side){.matrix = {rows->rows, rows->starts, rows->dims, rows->weights},
                          .columns = rows->columns,
                          .description = description};
}

static void described_rows_are_prepared_once_and_alike(void **state) {
    write_text("r.mgf", "BEGIN IONS\nSPECTRUM_TYPE=Profile\n100.004 9\nEND IONS\n");
    write_text("s.mgf", "BEGIN IONS\n100 16\nEND IONS\n");
    assert_int_equal(knnjoin_set(*state, "tolerance", "0.01Da"), KNNJOIN_OK);
    assert_int_equal(knnjoin_set(*state, "sqrt", "true"), KNNJOIN_OK);
    knnjoin_rows r, s;
    knnjoin_description of_r, of_s;
    assert_int_equal(knnjoin_read(*state, "s.mgf", &s), KNNJOIN_BAD_CALL);
    assert_int_equal(knnjoin_read_described(*state, "s.mgf", NULL, &s, &of_s), KNNJOIN_OK);
    knnjoin *plain = knnjoin_create();
    assert_int_equal(knnjoin_read_described(plain, "r.mgf", &of_s, &r, &of_r), KNNJOIN_OK);
    assert_contains(knnjoin_notes(plain), "r.mgf holds 1 profile spectra");
    knnjoin_side sides[] = {side_of(&r, of_r), side_of(&s, of_s)};
    transcript seen = {0};
    assert_int_equal(knnjoin_join_sides(*state, &sides[0], &sides[1], transcribe, &seen), 0);
    assert_int_equal(knnjoin_join_sides(plain, &sides[0], &sides[1], transcribe, &seen), 0);
    assert_string_equal(knnjoin_notes(plain), "");
    assert_int_equal(knnjoin_join_files(*state, "r.mgf", "s.mgf", transcribe, &seen), KNNJOIN_OK);
    assert_contains(knnjoin_notes(*state), "R holds 1 profile spectra");
    assert_string_equal(seen.text, "0:0=12,;0:0=12,;0:0=12,;");
    sides[0].description.preparation = "spectra --colour";
    assert_int_equal(knnjoin_join_sides(plain, &sides[0], &sides[1], transcribe, &seen),
                     KNNJOIN_BAD_CALL);
    knnjoin_destroy(plain);
    knnjoin_rows_release(&r);
    knnjoin_rows_release(&s);
    knnjoin_description_release(&of_r);
    knnjoin_description_release(&of_s);
}

static void a_term_is_one_dimension_on_both_sides(void **state) {
    knnjoin_side r = {.matrix = {1, (const int64_t[]){0, 3}, (const int32_t[]){0, 1, 2},
                                 (const float[]){1, 10, 100}},
                      .description = {"terms", "c\0x\0a", 6}};
    knnjoin_side s = r;
    s.description.terms = "a\0b\0c";
    transcript seen = {0};
    assert_int_equal(knnjoin_join_sides(*state, &r, &s, transcribe, &seen), KNNJOIN_OK);
    assert_string_equal(seen.text, "0:0=200,;");
    s.description.term_bytes = 4;
    assert_int_equal(knnjoin_join_sides(*state, &r, &s, transcribe, &seen), KNNJOIN_BAD_CALL);
    assert_contains(knnjoin_message(*state), "S has fewer distinct terms");
}

#define handle_test(function) cmocka_unit_test_setup_teardown(function, create, destroy)

int main(void) {
    const struct CMUnitTest tests[] = {
        handle_test(arrays_and_files_give_the_defined_result),
        handle_test(settings_apply_to_arrays_and_files),
        handle_test(a_window_takes_the_precursors_of_arrays),
        handle_test(a_wrong_setting_changes_nothing),
        handle_test(bad_arrays_are_refused_with_their_place),
        handle_test(either_side_may_have_no_rows),
        handle_test(file_errors_are_values),
        handle_test(described_rows_are_prepared_once_and_alike),
        handle_test(a_term_is_one_dimension_on_both_sides),
        handle_test(the_callback_can_stop_a_join),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
