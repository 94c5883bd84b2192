/* gen, convert, info and kernels, as a user calls them. */
#include <jansson.h>
#include <math.h>
#include <string.h>

#include "kernels/host/host.h"
#include "tests/support/support.h"

#define SPECTRUM "BEGIN IONS\nTITLE=one\n100.04 9\n150 0\n200.06 16\n300 1\nEND IONS\n"

#define info_of(...) parse_json(knnjoin_output("info", "--json", __VA_ARGS__))

static json_t *parse_json(char *text) {
    json_t *object = json_loads(text, 0, NULL);
    free(text);
    assert_true(json_is_object(object));
    return object;
}

static void assert_member(const json_t *object, const char *key, double wanted) {
    const json_t *member = json_object_get(object, key);
    if (!json_is_number(member) || fabs(json_number_value(member) - wanted) > 1e-12 * fabs(wanted))
        fail_test("%s is %.17g, not %.17g", key, json_number_value(member), wanted);
}

static const char *text_of(const json_t *object, const char *key) {
    assert_true(json_is_string(json_object_get(object, key)));
    return json_string_value(json_object_get(object, key));
}

static void gen_writes_the_same_rows_in_every_format(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "zipf", "--rows", "40", "--seed", "7", "-o", "first.kjp");
    json_t *first = info_of("first.kjp");
    assert_member(first, "rows", 40);
    assert_member(first, "dimensions", 100000);
    for (const char *const *path = WORDS("a.kjp", "a.csr", "a.mtx", "a.SVM"); *path; path++) {
        knnjoin_succeeds("gen", "zipf", "--rows", "40", "--seed", "7", "-o", *path);
        json_t *again = info_of(*path);
        assert_string_equal(text_of(again, "content_hash"), text_of(first, "content_hash"));
        json_decref(again);
    }
    json_decref(first);
    assert_same_bytes("first.kjp", "a.kjp");
}

static void the_stand_in_stays_marked(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "spectra", "--rows", "5", "-o", "a.kjp");
    knnjoin_succeeds("convert", "a.kjp", "--sqrt", "--page-size", "1K", "-o", "b.kjp");
    json_t *info = info_of("b.kjp");
    assert_true(json_is_true(json_object_get(info, "stand_in")));
    assert_true(json_is_true(json_object_get(info, "sqrt")));
    assert_member(info, "page_size", 1024);
    json_decref(info);
    assert_fails(0, "a stand-in", KNNJOIN("convert", "b.kjp", "-o", "b.csr"));
}

static void gen_refuses_wrong_settings(void **state) {
    (void)state;
    knnjoin_fails(2, "use uniform, zipf, spectra or peptides", "gen", "normal", "--rows=1",
                  "-oa.csr");
    knnjoin_fails(2, "rows is '0'", "gen", "uniform", "--rows=0", "-oa.csr");
    knnjoin_fails(2, "seed is '-1'", "gen", "uniform", "--rows=1", "--seed=-1", "-oa.csr");
    knnjoin_fails(2, "dims is", "gen", "zipf", "--rows=1", "--dims=2147483648", "-oa.csr");
    knnjoin_fails(2, "do not fit in 99", "gen", "uniform", "--rows=1", "--dims=99", "-oa.csr");
    knnjoin_fails(2, "nnz cannot be set", "gen", "spectra", "--rows=1", "--nnz=9", "-oa.csr");
    knnjoin_fails(2, "must end in", "gen", "uniform", "--rows=1", "-oa.txt");
    knnjoin_fails(2, "only to a .kjp", "gen", "uniform", "--rows=1", "--page-size=64", "-oa.csr");
    assert_int_equal(count_entries("."), 0);
}

static void convert_prepares_and_concatenates(void **state) {
    (void)state;
    write_text("a.mgf", SPECTRUM);
    write_text("b.ms2", "S 1 1\n0.3 4\n");
    run_result run = run_program((run_request){
        .words = KNNJOIN("convert", "a.mgf", "-", "--top-peaks", "2", "--sqrt", "-o", "c.svm"),
        .input = "b.ms2",
    });
    assert_int_equal(run.status, 0);
    assert_string_equal(run.err, "");
    run_free(&run);
    assert_file_holds("c.svm", "0 1000:3 2001:4\n0 3:2\n");
}

static void spelled_out_bins_must_match_a_page_file(void **state) {
    (void)state;
    write_text("a.mgf", SPECTRUM);
    knnjoin_succeeds("convert", "a.mgf", "--bin-width", "1", "-o", "a.kjp");
    knnjoin_succeeds("info", "a.kjp");
    knnjoin_fails(1, "cannot be binned again", "info", "a.kjp", "--bin-width", "0.1");
    knnjoin_fails(1, "cannot be binned again", "convert", "a.kjp", "--bin-width=0.1", "-oa.csr");
}

static void a_failed_conversion_loses_nothing(void **state) {
    (void)state;
    write_text("bad.mgf", SPECTRUM "BEGIN IONS\n100 much\nEND IONS\n");
    const char *too_large = "ulimit -f 8; \"$0\" gen uniform --rows 500 -o \"$1\"";
    for (const char *const *path = WORDS("a.kjp", "a.csr", "a.mtx", "a.svm"); *path; path++) {
        knnjoin_succeeds("gen", "uniform", "--rows=1", "-o", *path);
        free(output_of(WORDS("cp", *path, "earlier")));
        knnjoin_fails(1, "bad.mgf:9: ", "convert", "bad.mgf", "-o", *path);
        knnjoin_fails(1, "absent.ms2: cannot open", "convert", "absent.ms2", "-o", *path);
        knnjoin_fails(2, "is an input", "convert", *path, "-o", *path);
        assert_fails(1, "File too large", WORDS("sh", "-c", too_large, knnjoin_path(), *path));
        assert_same_bytes(*path, "earlier");
    }
    assert_int_equal(count_entries("."), 6);
}

static void info_gives_exact_statistics(void **state) {
    (void)state;
    write_text("a.svm", "0 1:3 2147483646:-4\n0\n0 1:2\n0 1:1 5:2 2147483646:2\n");
    json_t *info = info_of("a.svm");
    assert_member(info, "rows", 4);
    assert_member(info, "empty_rows", 1);
    assert_member(info, "nonzeros", 6);
    assert_member(info, "dimensions", 2147483647);
    assert_member(info, "dimensions_in_use", 3);
    assert_member(info, "weight_sum", 6);
    assert_member(info, "weight_min", -4);
    assert_member(info, "weight_max", 3);
    assert_member(info, "negative_weights", 1);
    assert_member(json_object_get(info, "row_nonzeros"), "median", 1.5);
    assert_member(json_object_get(info, "row_norm"), "mean", 2.5);
    assert_member(json_object_get(info, "row_norm"), "p95", 4.7);
    assert_member(info, "busiest_dimension", 1);
    assert_member(info, "top_percent_share", 0.5);
    assert_member(info, "gini", 2.0 / 9);
    assert_member(info, "mean_shared_dimensions", 4.0 / 6);
    assert_member(info, "pages", 1);
    assert_true(json_is_null(json_object_get(info, "bin_width")));
    json_decref(info);
}

static void info_counts_many_dimensions_and_none(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "uniform", "--rows=2", "--dims=40000", "--nnz=40000", "-oa.csr");
    json_t *info = info_of("a.csr");
    assert_member(info, "dimensions_in_use", 40000);
    assert_member(info, "mean_shared_dimensions", 40000);
    assert_member(info, "gini", 0);
    json_decref(info);

    write_text("empty.mgf", "BEGIN IONS\nEND IONS\n");
    info = info_of("empty.mgf");
    assert_member(info, "empty_rows", 1);
    assert_true(json_is_null(json_object_get(info, "weight_min")));
    json_decref(info);
}

static void info_says_what_was_skipped(void **state) {
    (void)state;
    write_text("runs/a.mgf", SPECTRUM SPECTRUM);
    write_text("runs/notes.docx", "no data");
    char *text = knnjoin_output("info", "runs", "--bin-width", "1");
    assert_contains(text, "2 zero peaks or entries, 1 files without data");
    assert_contains(text, "dimensions       301 (3 in use)");
    free(text);
}

static void a_spectrum_that_is_cut_short_is_mentioned(void **state) {
    (void)state;
    write_text("a.msp", "Name: a\nNum Peaks: 1\n10 1\n\nName: b\nNum Peaks: 2\n20 1\n");
    assert_fails(0, "1 MSP file(s) end inside", KNNJOIN("convert", "a.msp", "-o", "a.kjp"));
    json_t *info = info_of("a.kjp");
    assert_member(info, "cut_spectra", 1);
    json_decref(info);
}

static void kernels_lists_the_registry_and_the_instruction_set(void **state) {
    (void)state;
    run_result run = run_program(
        (run_request){.words = KNNJOIN("kernels"), .environment = WORDS("KNNJOIN_ISA=scalar")});
    assert_int_equal(run.status, 0);
    assert_contains(run.out, "in use: scalar");
    for (size_t i = 0; i < kj_registry_count(); i++) {
        const kj_kernel *kernel = kj_registry_at(i);
        assert_contains(run.out, kernel->name);
        for (size_t j = 0; j < kj_kernel_parameter_count(kernel); j++)
            assert_contains(run.out, kernel->parameters[j].name);
    }
    run_free(&run);
    knnjoin_fails(2, "no kernel is named", "kernels", "fastest");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(gen_writes_the_same_rows_in_every_format),
        scratch_test(the_stand_in_stays_marked),
        scratch_test(gen_refuses_wrong_settings),
        scratch_test(convert_prepares_and_concatenates),
        scratch_test(spelled_out_bins_must_match_a_page_file),
        scratch_test(a_failed_conversion_loses_nothing),
        scratch_test(info_gives_exact_statistics),
        scratch_test(info_counts_many_dimensions_and_none),
        scratch_test(info_says_what_was_skipped),
        scratch_test(a_spectrum_that_is_cut_short_is_mentioned),
        cmocka_unit_test(kernels_lists_the_registry_and_the_instruction_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
