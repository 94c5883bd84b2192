/* Prepared rows carry their preparation, and the other side gets the same or is refused. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/engine/join/join.h"
#include "tests/engine/join/hits.h"

#define SPECTRUM(fields, peaks) "BEGIN IONS\nPEPMASS=400\n" fields peaks "END IONS\n"
#define MATRIX "%%MatrixMarket matrix coordinate real general\n"

static int enter_with_inputs(void **state) {
    int status = enter_scratch(state);
    write_text("q.mgf", SPECTRUM("", "100 9\n200.004 16\n300.3 1\n399.5 4\n"));
    write_text("lib.mgf",
               SPECTRUM("", "200 10000\n") SPECTRUM("", "100 9\n200 16\n300 1\n399.5 4\n"));
    write_text("from1.svm", "0 1:1 2:2\n1 3:2 4:1\n");
    write_text("s.mtx", MATRIX "2 4 3\n1 1 1\n1 2 3\n2 4 5\n");
    return status;
}

#define input_test(function)                                                                       \
    cmocka_unit_test_setup_teardown(function, enter_with_inputs, leave_scratch)

static void queries_get_the_steps_of_the_library(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "lib.mgf", "--sqrt", "--metric", "cosine", "-o", "lib.kjp");
    assert_hits("0>1=0.966667 0>0=0.730297 ", "q.mgf", "lib.kjp", "--min-score", "0.7");
    knnjoin_fails(1, "cannot be undone", "join", "q.mgf", "lib.kjp", "--metric", "dot");
    knnjoin_fails(1, "cannot be undone", "compare", "iib", "bf", "q.mgf", "lib.kjp",
                  "--metric=dot");
}

static void every_step_is_passed_on_to_either_side(void **state) {
    (void)state;
    static const char *const steps[][2] = {{"--bin-width=1", "--sqrt"},
                                           {"--tolerance=0.01Da", "--sqrt"},
                                           {"--drop-precursor=1Da", "--metric=cosine"},
                                           {"--min-intensity=20%", "--metric=cosine"},
                                           {"--top-peaks=2", "--metric=cosine"}};
    for (size_t i = 0; i < KJ_COUNT_OF(steps); i++) {
        const char *first = steps[i][0], *second = steps[i][1];
        knnjoin_succeeds("convert", "lib.mgf", first, second, "-o", "lib.kjp");
        assert_same_neighbours(KNNJOIN("join", "q.mgf", "lib.kjp"),
                               KNNJOIN("join", "q.mgf", "lib.mgf", first, second));
        assert_same_neighbours(KNNJOIN("join", "lib.kjp", "q.mgf", second),
                               KNNJOIN("join", "lib.mgf", "q.mgf", first, second));
    }
}

static void the_level_goes_only_to_a_side_that_is_yet_to_be_read(void **state) {
    (void)state;
    write_text("run.mgf", SPECTRUM("MSLEVEL=2\n", "100 2\n") SPECTRUM("MSLEVEL=1\n", "100 3\n"));
    knnjoin_succeeds("convert", "run.mgf", "--ms-level", "1", "-o", "one.kjp");
    knnjoin_succeeds("convert", "run.mgf", "-o", "two.kjp");
    assert_hits("0>0=9 ", "run.mgf", "one.kjp");
    assert_hits("0>0=6 ", "two.kjp", "one.kjp");
}

static void two_page_files_come_to_the_same_steps_or_are_refused(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "lib.mgf", "--top-peaks=2", "--sqrt", "-o", "lib.kjp");
    knnjoin_succeeds("convert", "q.mgf", "--top-peaks=3", "-o", "q.kjp");
    assert_hits("0>1=1 0>0=0.8 ", "q.kjp", "lib.kjp", "--metric", "cosine");
    knnjoin_succeeds("convert", "q.mgf", "--metric=cosine", "-o", "q.kjp");
    knnjoin_fails(1, "the other side's --top-peaks 2 --sqrt cannot follow", "join", "q.kjp",
                  "lib.kjp");
    knnjoin_succeeds("convert", "q.mgf", "--min-intensity=20%", "-o", "q.kjp");
    knnjoin_fails(1, "cleaned differently", "join", "q.kjp", "lib.kjp");
}

static void spectra_become_xcorr_rows_for_such_peptides(void **state) {
    (void)state;
    write_text("p.fasta", ">P1\nSAMPLEPEPTIDEK\n");
    write_text("b.mgf", "BEGIN IONS\nPEPMASS=500\nCHARGE=2+\n159.08 5\n290.12 9\nEND IONS\n");
    knnjoin_succeeds("convert", "p.fasta", "--xcorr", "--bin-width=1.0005", "-o", "p.kjp");
    assert_same_neighbours(KNNJOIN("join", "b.mgf", "p.kjp"),
                           KNNJOIN("join", "b.mgf", "p.fasta", "--xcorr", "--bin-width=1.0005"));
}

static void a_matrix_has_no_tolerance(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "lib.mgf", "--tolerance=0.01Da", "-o", "lib.kjp");
    knnjoin_fails(2, "cannot keep --tolerance", "convert", "lib.kjp", "-o", "lib.npz");
    knnjoin_fails(2, "cannot keep --tolerance", "convert", "q.mgf", "--tolerance=1Da", "-o",
                  "q.svm");
    assert_true(access("lib.npz", F_OK) != 0 && access("q.svm", F_OK) != 0);
    knnjoin_succeeds("convert", "q.mgf", "-o", "q.npz");
    knnjoin_fails(1, "q.npz is a matrix", "join", "q.npz", "lib.kjp");
    assert_hits("0>0=160000 0>1=353 ", "q.npz", "lib.mgf");
    knnjoin_fails(1, "lib.kjp holds spectra and q.npz a matrix", "info", "q.npz", "lib.kjp");
}

static void an_export_with_other_bins_needs_them_named(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "lib.mgf", "--bin-width=1", "-o", "coarse.npz");
    knnjoin_succeeds("convert", "lib.mgf", "--bin-width=0.001", "-o", "fine.npz");
    knnjoin_succeeds("convert", "q.mgf", "-o", "q.kjp");
    knnjoin_fails(1, "give the --bin-width", "join", "q.mgf", "coarse.npz");
    knnjoin_fails(1, "give the --bin-width", "join", "fine.npz", "q.kjp");
    assert_hits("0>0=160000 0>1=354 ", "q.mgf", "coarse.npz", "--bin-width=1");
    assert_hits("", "q.mgf", "coarse.npz", "--bin-width=0.1");
    assert_hits("", "q.kjp", "coarse.npz", "--bin-width=0.1");
}

static void svmlight_that_seems_to_count_from_1_needs_its_base(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "from1.svm", "-o", "from1.kjp");
    knnjoin_succeeds("convert", "s.mtx", "-o", "s.kjp");
    static const char *const pairs[][2] = {{"from1.svm", "s.mtx"},
                                           {"s.mtx", "from1.svm"},
                                           {"from1.kjp", "s.mtx"},
                                           {"s.kjp", "from1.kjp"},
                                           {"from1.svm", "s.kjp"}};
    for (size_t i = 0; i < KJ_COUNT_OF(pairs); i++) {
        const char *r = pairs[i][0], *s = pairs[i][1];
        knnjoin_fails(1, "--index-base 1", "join", r, s);
        knnjoin_fails(1, "--index-base 1", "convert", r, s, "-o", "both.kjp");
        knnjoin_succeeds("info", r, s, "--index-base=0");
    }
    assert_hits("0>0=7 1>1=5 ", "from1.svm", "s.kjp", "--index-base", "1");
    knnjoin_fails(1, "--index-base 1", "join", "from1.kjp", "s.mtx", "--index-base", "1");
    assert_hits("0>0=3 1>1=10 ", "from1.kjp", "s.mtx", "--index-base", "0");
    knnjoin_succeeds("convert", "from1.svm", "--index-base=0", "-o", "from0.kjp");
    assert_hits("0>0=3 1>1=10 ", "from0.kjp", "s.mtx");
    write_text("from0.svm", "0 9:1\n0 0:2\n");
    assert_hits("1>0=2 ", "from0.svm", "s.mtx");
}

static void the_layout_of_a_file_is_not_passed_on(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "from1.svm", "--index-base=1", "-o", "shifted.kjp");
    write_text("from0.svm", "0 0:3\n");
    assert_hits("0>0=3 ", "from0.svm", "shifted.kjp");
    knnjoin_fails(1, "--index-base 1 too", "join", "from1.svm", "shifted.kjp");
    assert_hits("0>0=5 1>1=5 ", "from1.svm", "shifted.kjp", "--index-base=1");
    knnjoin_succeeds("convert", "from1.svm", "-o", "unshifted.kjp");
    knnjoin_fails(1, "--index-base 1 too", "join", "from1.svm", "unshifted.kjp", "--index-base=1");
    knnjoin_succeeds("convert", "s.mtx", "--transpose", "-o", "columns.kjp");
    assert_hits("0>1=9 0>0=3 ", "from0.svm", "columns.kjp");
}

static void svmlight_is_written_from_1_on_request(void **state) {
    (void)state;
    static const char from_1[] = "0 1:1 2:3\n0 4:5\n";
    knnjoin_succeeds("convert", "s.mtx", "--output-base", "1", "-o", "a.svm");
    assert_file_holds("a.svm", from_1);
    run_result run = run_knnjoin("convert", "s.mtx", "--index-base", "1", "-o", "b.svm");
    assert_string_equal(run.err, "");
    run_free(&run);
    assert_file_holds("b.svm", from_1);
    knnjoin_succeeds("convert", "a.svm", "--index-base", "1", "-o", "c.svm");
    assert_file_holds("c.svm", "0 0:1 1:3\n0 3:5\n");
    knnjoin_succeeds("convert", "a.svm", "--index-base=1", "--output-base=1", "-o", "d.svm");
    assert_file_holds("d.svm", from_1);
    knnjoin_fails(2, "add --output-base", "convert", "a.svm", "s.mtx", "--index-base=1", "-o",
                  "e.svm");
    knnjoin_fails(2, "only to a .svm", "convert", "s.mtx", "--output-base=1", "-o", "e.npz");
}

static void a_page_file_is_transposed_once(void **state) {
    (void)state;
    static const char of_columns[] = "0>1=3 1>1=9 3>3=25 ";
    knnjoin_succeeds("convert", "s.mtx", "-o", "rows.kjp");
    knnjoin_succeeds("convert", "s.mtx", "--transpose", "-o", "columns.kjp");
    assert_hits(of_columns, "s.mtx", "rows.kjp", "--transpose", "-k1");
    assert_hits(of_columns, "rows.kjp", "columns.kjp", "--transpose", "-k1");
    assert_same_neighbours(KNNJOIN("join", "rows.kjp", "rows.kjp", "--transpose", "--sqrt"),
                           KNNJOIN("join", "s.mtx", "s.mtx", "--transpose", "--sqrt"));
    knnjoin_succeeds("convert", "s.mtx", "rows.kjp", "--transpose", "-o", "twice.svm");
    assert_file_holds("twice.svm", "0 0:1 2:1\n0 0:3 2:3\n0\n0 1:5 3:5\n");
    knnjoin_fails(1, "only some page files", "info", "rows.kjp", "columns.kjp", "--transpose");
    knnjoin_fails(1, "only some page files", "info", "columns.kjp", "rows.kjp", "--transpose");
    knnjoin_succeeds("convert", "s.mtx", "--metric=cosine", "-o", "unit.kjp");
    knnjoin_fails(1, "--transpose cannot follow", "info", "unit.kjp", "--transpose");
    knnjoin_succeeds("convert", "q.mgf", "-o", "q.kjp");
    knnjoin_fails(1, "spectra cannot be transposed", "join", "q.kjp", "q.kjp", "--transpose");
}

/* In any other order, the 1 would be lost beside 1e30 or come back after it. */
static void dimensions_of_32_bits_keep_the_order_of_the_sum(void **state) {
    (void)state;
    write_text("r.svm", "0 4294967295:1\n0 0:1 7:1 2147483648:1 3000000000:1 4294967295:1\n");
    write_text("s.svm", "0 4294967295:2\n0 0:1e30 7:1 2147483648:-1e30 4294967295:3\n");
    write_text("narrow.svm", "0 7:5 8:1\n");
    knnjoin_succeeds("convert", "s.svm", "--page-size=64", "-o", "s.kjp");
    assert_hits("0>1=3 0>0=2 1>1=3 1>0=2 ", "r.svm", "s.svm");
    assert_hits("0>1=3 0>0=2 1>1=3 1>0=2 ", "r.svm", "s.kjp", "--buffer=1%", "--kernel=iiib");
    assert_hits("0>1=5 ", "narrow.svm", "s.kjp");
    assert_hits("0>1=1 1>0=1 ", "r.svm", "r.svm", "--exclude-self");
    char *json = knnjoin_output("info", "s.kjp", "--json");
    assert_contains(json, "\"dimensions\": 4294967296,\n  \"dimensions_in_use\": 4,");
    free(json);
}

static void copy_over(const char *from, const char *to) {
    struct stat status;
    assert_int_equal(stat(to, &status), 0);
    size_t size;
    char *bytes = read_whole(from, &size);
    assert_int_equal(size, status.st_size);
    write_bytes(to, bytes, size);
    free(bytes);
    /* As `cp -p` leaves two files of one age. */
    assert_int_equal(
        utimensat(AT_FDCWD, to, (struct timespec[]){status.st_atim, status.st_mtim}, 0), 0);
}

static bool disturb_s(void *other, uint32_t r, const kj_neighbour *neighbours, size_t count,
                      kj_error *error) {
    (void)neighbours, (void)count, (void)error;
    if (r == 0 && other)
        copy_over(other, "s.kjp");
    else if (r == 0)
        assert_int_equal(rename("s.kjp", "moved.kjp"), 0);
    return true;
}

static bool join_while_disturbed(char *other, kj_error *error) {
    knnjoin_succeeds("gen", "uniform", "--rows=300", "--nnz=20", "--seed=2", "-o", "s.kjp");
    kj_pair_request request = {
        .r_path = "r.kjp", .s_path = "s.kjp", .preparation = KJ_PREPARATION_DEFAULT};
    kj_dataset *r, *s;
    assert_ok(kj_dataset_open_pair(&request, &r, &s, error), error);
    kj_join_settings settings = kj_join_defaults();
    settings.buffer.share = 0.2;
    usleep(20000); /* past the tick of the file system's clock */
    bool ok = kj_join_datasets(r, s, &settings, &(kj_result_sink){disturb_s, other}, NULL, error);
    kj_dataset_close(r);
    kj_dataset_close(s);
    return ok;
}

static void a_page_file_that_is_overwritten_stops_the_join(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "uniform", "--rows=300", "--nnz=20", "--seed=1", "-o", "r.kjp");
    kj_error error;
    assert_ok(join_while_disturbed(NULL, &error), &error);
    assert_false(join_while_disturbed("r.kjp", &error));
    assert_contains(error.message, "s.kjp: the file was changed");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        input_test(queries_get_the_steps_of_the_library),
        input_test(every_step_is_passed_on_to_either_side),
        input_test(the_level_goes_only_to_a_side_that_is_yet_to_be_read),
        input_test(two_page_files_come_to_the_same_steps_or_are_refused),
        input_test(spectra_become_xcorr_rows_for_such_peptides),
        input_test(a_matrix_has_no_tolerance),
        input_test(an_export_with_other_bins_needs_them_named),
        input_test(svmlight_that_seems_to_count_from_1_needs_its_base),
        input_test(the_layout_of_a_file_is_not_passed_on),
        input_test(svmlight_is_written_from_1_on_request),
        input_test(a_page_file_is_transposed_once),
        input_test(dimensions_of_32_bits_keep_the_order_of_the_sum),
        scratch_test(a_page_file_that_is_overwritten_stops_the_join),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
