/* Where a user reads the recall that `approx` estimates. */
#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/support.h"

#define KERNEL "approx:recall=0.8,fallback=off"

static int make_files(void **state) {
    int status = enter_scratch(state);
    knnjoin_succeeds("gen", "zipf", "--rows=600", "--nnz=20", "--dims=2000", "-o", "r.kjp");
    knnjoin_succeeds("gen", "zipf", "--rows=1500", "--nnz=20", "--dims=2000", "--seed=2", "-o",
                     "s.kjp");
    return status;
}

static void join_says_it_and_records_it(void **state) {
    (void)state;
    run_result run = run_knnjoin("join", "r.kjp", "s.kjp", "--kernel", KERNEL, "--events=none",
                                 "--stats=stats.json", "-o", "out.tsv");
    assert_int_equal(run.status, 0);
    json_t *record = json_load_file("stats.json", 0, NULL);
    double estimate = json_number_value(json_object_get(record, "estimated_recall"));
    double places = json_number_value(json_object_get(record, "estimated_places"));
    double misses = json_number_value(json_object_get(record, "estimated_misses"));
    assert_true(estimate >= 0.8 && estimate < 1 && fabs(1 - misses / places - estimate) < 1e-6);
    char said[64];
    snprintf(said, sizeof said, "estimates its recall at %.3f", floor(1000 * estimate) / 1000);
    assert_contains(run.err, said);
    json_decref(record);
    run_free(&run);
}

static void other_kernels_have_no_such_field(void **state) {
    (void)state;
    char *record =
        knnjoin_output("join", "r.kjp", "s.kjp", "--events=none", "--stats=-", "-o", "out.tsv");
    assert_null(strstr(record, "estimated_recall"));
    free(record);
}

static void a_sweep_has_it_beside_the_measured_recall(void **state) {
    (void)state;
    write_text("spec.ini", "[sweep]\nkernels = tuned \"" KERNEL "\"\nrepeats = 1\nevents = none\n"
                           "[data]\nr = r.kjp\ns = s.kjp\n");
    knnjoin_succeeds("sweep", "spec.ini", "--cache", "cache", "-o", "results");
    char *runs = read_whole("results/runs.csv", NULL);
    assert_contains(runs, ",recall,");
    assert_contains(runs, ",estimated_recall,");
    free(runs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(join_says_it_and_records_it),
        cmocka_unit_test(other_kernels_have_no_such_field),
        cmocka_unit_test(a_sweep_has_it_beside_the_measured_recall),
    };
    return cmocka_run_group_tests(tests, make_files, leave_scratch);
}
