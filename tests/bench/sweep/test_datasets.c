/* [dataset NAME] sections. */
#include <string.h>

#include "tests/bench/sweep/sweeping.h"

static void write_suite(void) {
    write_text("spec.ini", "[sweep]\nkernels = iib tuned\nevents = none\nrepeats = 1\n"
                           "[data]\nnnz = 4\nk = 2\n"
                           "[dataset Small-One]\nr = uniform\ns = uniform\nrows = 30\ndims = 20\n"
                           "[dataset own files]\nr = a.svm\ns = a.svm\nexclude_self = true\nk = 1\n"
                           "[dataset absent]\nr = data:none.mgf\ns = a.svm\noptional = true\n"
                           "[profile big]\ndataset.small_one.rows = 50\n");
    write_text("a.svm", "0 1:1\n0 1:2\n0 2:1\n");
}

static void each_data_set_has_its_own_keys(void **state) {
    (void)state;
    write_suite();
    run_result run = run_knnjoin(SWEEP);
    assert_int_equal(run.status, 0);
    assert_contains(run.err, "left out, since their files are missing: absent");
    run_free(&run);
    kj_folder folder = open_results("out");
    assert_int_equal(folder.point_count, 2);
    static const char *const expected[][3] = {{"dataset", "Small-One", "own files"},
                                              {"axis_dataset", "Small-One", "own files"},
                                              {"r_rows", "30", "3"},
                                              {"r_nonzeros", "120", "3"},
                                              {"k", "2", "1"},
                                              {"neighbours", "60", "2"}};
    for (size_t i = 0; i < 2 * KJ_COUNT_OF(expected); i++)
        assert_string_equal(first_cell(&folder, i % 2, 1, expected[i / 2][0]),
                            expected[i / 2][1 + i % 2]);
    kj_folder_close(&folder);
}

static void later_layers_override_a_data_set(void **state) {
    (void)state;
    write_suite();
    knnjoin_succeeds(SWEEP, "--set", "profile=big", "--set", "k=3", "--set",
                     "dataset=\"own files\" small-one", "--set", "axes.threads=1 2");
    kj_folder folder = open_results("out");
    assert_int_equal(folder.point_count, 4);
    assert_string_equal(first_cell(&folder, 1, 0, "dataset"), "own files");
    assert_string_equal(first_cell(&folder, 1, 0, "k"), "3");
    assert_string_equal(first_cell(&folder, 2, 0, "r_rows"), "50");
    kj_folder_close(&folder);
}

static void only_the_stand_in_is_marked(void **state) {
    (void)state;
    write_suite();
    knnjoin_succeeds(SWEEP, "--set", "dataset.new.r=spectra:rows=3", "--set",
                     "dataset.new.s=spectra:rows=3", "--set", "nnz=", "--set",
                     "dataset.small_one.nnz=4");
    kj_folder folder = open_results("out");
    assert_string_equal(folder.title, "spec (in part stand-in data)");
    assert_string_equal(first_cell(&folder, 0, 0, "stand_in"), "0");
    assert_string_equal(first_cell(&folder, 2, 0, "stand_in"), "1");
    kj_folder_close(&folder);
}

static void scale_changes_only_generated_rows(void **state) {
    (void)state;
    write_suite();
    knnjoin_succeeds(SWEEP, "--set", "scale=0.25");
    kj_folder folder = open_results("out");
    assert_string_equal(first_cell(&folder, 0, 0, "r_rows"), "8");
    assert_string_equal(first_cell(&folder, 0, 0, "s_rows"), "8");
    assert_string_equal(first_cell(&folder, 1, 0, "r_rows"), "3");
    kj_folder_close(&folder);
    knnjoin_fails(2, "'0' is not a number above 0", SWEEP, "--set", "scale=0");
    knnjoin_fails(2, "comes from files", SWEEP, "--set", "dataset.own files.scale=2");
}

static void a_data_set_on_request_runs_only_when_named(void **state) {
    (void)state;
    write_suite();
    append_text("spec.ini", "[dataset rare]\non_request = true\nr = a.svm\ns = a.svm\n");
    knnjoin_succeeds(SWEEP);
    assert_int_equal(count_runs("out"), 4);
    knnjoin_succeeds(SWEEP, "--set", "dataset=small-one \"own files\" rare");
    assert_int_equal(count_runs("out"), 6);
    knnjoin_succeeds(SWEEP, "--set", "dataset=small-one \"own files\" rare", "--restart");
    assert_int_equal(count_runs("out"), 6);
    assert_int_equal(count_runs("out/earlier/1"), 6);
}

static void mistakes_are_named(void **state) {
    (void)state;
    write_suite();
    knnjoin_fails(2, "no section [dataset other]", SWEEP, "--set", "dataset=other");
    knnjoin_fails(2, "files of every data set are missing", SWEEP, "--set", "dataset=absent");
    knnjoin_fails(2, "listed twice", SWEEP, "--set", "dataset=small-one Small_One");
    knnjoin_fails(1, "none.mgf", SWEEP, "--set", "dataset.absent.optional=no");
    knnjoin_fails(1, "`s` is missing from data set x", SWEEP, "--set", "dataset.x.r=a.svm");
    append_text("spec.ini", "[dataset x]\nrepeats = 2\n");
    knnjoin_fails(1, "spec.ini:25: unknown key 'repeats'", SWEEP);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(each_data_set_has_its_own_keys),
        scratch_test(later_layers_override_a_data_set),
        scratch_test(only_the_stand_in_is_marked),
        scratch_test(scale_changes_only_generated_rows),
        scratch_test(a_data_set_on_request_runs_only_when_named),
        scratch_test(mistakes_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
