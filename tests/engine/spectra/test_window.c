/* The join with a precursor window, through the program. */
#include <stdio.h>
#include <string.h>

#include "tests/engine/spectra/table.h"

#define BLOCK(precursor) "BEGIN IONS\nPEPMASS=" precursor "\n50 1\nEND IONS\n"

static void the_ends_of_a_window_count(void **state) {
    (void)state;
    write_text("r.mgf", BLOCK("1000") BLOCK("") BLOCK("100.1"));
    write_text("s.mgf", BLOCK("1000.02") BLOCK("100.3") BLOCK("") BLOCK("100.3001") BLOCK("99.9")
                            BLOCK("999.98") BLOCK("999.97999") BLOCK("1000.02001"));
    assert_column("s", "0|5|6|7|1|4|", "join", "r.mgf", "s.mgf", "--precursor-window", "0.2Da");
    assert_column("s", "0|5|", "join", "r.mgf", "s.mgf", "--precursor-window", "20ppm");
    assert_column("s", "0|2|", "join", "r.mgf", "r.mgf", "--precursor-window", "0Da");
    assert_column("s_precursor", "1000.02|999.98|", "join", "r.mgf", "s.mgf", "--precursor-window",
                  "20 PPM", "--names");
    run_result run = run_knnjoin("join", "r.mgf", "s.mgf", "--precursor-window", "1e9Da");
    assert_contains(run.err, "1 of the 3 rows of R have no precursor");
    assert_contains(run.err, "1 of the 8 rows of S have no precursor");
    assert_string_equal(column_of(run.out, "s"), "0|1|3|4|5|0|1|3|4|5|");
    run_free(&run);
}

static void every_kernel_and_buffer_gives_the_same_bytes(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "spectra", "--rows", "60", "--distinct", "40", "-o", "r.kjp");
    knnjoin_succeeds("gen", "spectra", "--rows", "500", "--distinct", "300", "-o", "s.kjp");
#define JOIN "join", "r.kjp", "s.kjp", "--precursor-window", "15Da", "--names", "--count-unpruned"
    knnjoin_succeeds(JOIN, "--kernel", "bf", "-o", "bf.tsv", "--stats", "bf.json");
    assert_int_equal(count_in_record("bf.json", "unpruned_multiply_adds"),
                     count_in_record("bf.json", "multiply_adds"));
    const char *const *kernels = WORDS("tuned", "tuned:panels=off", "iiib", "maxscore", "approx");
    for (; *kernels; kernels++) {
        for (const char *const *buffer = WORDS("auto", "64K"); *buffer; buffer++) {
            knnjoin_succeeds(JOIN, "--kernel", *kernels, "--buffer", *buffer, "-o", "other.tsv",
                             "--stats", "other.json");
            assert_same_bytes("bf.tsv", "other.tsv");
            assert_int_equal(count_in_record("other.json", "eligible_pairs"),
                             count_in_record("bf.json", "eligible_pairs"));
        }
    }
}

/* Large enough for rectangles that go through the tiles, with panels around them. */
static void wide_windows_use_both_ways(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "spectra", "--rows", "1100", "-o", "r.kjp");
    knnjoin_succeeds("gen", "spectra", "--rows", "4000", "--seed", "2", "-o", "s.kjp");
#define WIDE "join", "r.kjp", "s.kjp", "--precursor-window", "250Da", "--top-peaks", "40", "-k", "2"
    knnjoin_succeeds(WIDE, "--kernel", "tuned:panels=on", "-o", "panels.tsv");
    knnjoin_succeeds(WIDE, "-o", "both.tsv", "--stats", "both.json");
    assert_same_bytes("panels.tsv", "both.tsv");
    assert_true(
        count_in_record("both.json", "tiles") + count_in_record("both.json", "rows_direct") > 0);
    assert_true(count_in_record("both.json", "dense_lanes") > 0);
}

static void only_pages_within_a_window_are_read(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "spectra", "--rows", "3", "-o", "r.kjp");
    knnjoin_succeeds("gen", "spectra", "--rows", "600", "-o", "s.kjp");
    knnjoin_succeeds("convert", "s.kjp", "--by-precursor", "-o", "sorted.kjp");
    char *scores = NULL;
    for (const char *const *s = WORDS("s.kjp", "sorted.kjp"); *s; s++) {
        run_result run = run_knnjoin("join", "r.kjp", *s, "--precursor-window", "2Da", "--buffer",
                                     "10%", "--stats", "run.json");
        assert_int_equal(strstr(run.err, "S was first copied") != NULL, !scores);
        assert_true(10 * count_in_record("run.json", "pages_read") <
                    count_in_record("run.json", "s_pages"));
        assert_true(count_in_record("run.json", "neighbours") >= 3);
        scores = scores ? scores : strdup(column_of(run.out, "score"));
        assert_string_equal(column_of(run.out, "score"), scores);
        run_free(&run);
    }
    free(scores);
}

/* A row of over 65,536 features fits no panel. */
static void very_long_rows_are_scored_alone(void **state) {
    (void)state;
    FILE *file = fopen("long.mgf", "w");
    assert_non_null(file);
    for (int row = 1; row <= 3; row++) {
        fputs("BEGIN IONS\nPEPMASS=5\n", file);
        for (int peak = 1; peak <= (row == 2 ? 70000 : 300); peak++)
            fprintf(file, "%d %d\n", peak * 3, row);
        fputs("END IONS\n", file);
    }
    fclose(file);
    assert_column("score", "900|600|280000|1800|2700|1800|", "join", "long.mgf", "long.mgf", "-k",
                  "2", "--precursor-window", "1Da");
}

static void a_window_needs_precursors(void **state) {
    (void)state;
    write_text("a.svm", "1 5:1\n");
    write_text("a.mgf", BLOCK("1"));
    knnjoin_fails(1, "a.svm: a precursor window needs spectra", "join", "a.mgf", "a.svm",
                  "--precursor-window", "1Da");
    knnjoin_fails(2, "not a width with its unit", "join", "a.mgf", "a.mgf", "--precursor-window",
                  "1");
    knnjoin_fails(2, "not a width with its unit", "join", "a.mgf", "a.mgf",
                  "--precursor-window=-1Da");
    char *old = project_path("tests/engine/storage/fixtures/version-1.kjp");
    knnjoin_fails(1, "convert its source again", "join", old, old, "--precursor-window", "1Da");
    knnjoin_succeeds("convert", old, "-o", "new.kjp");
    knnjoin_fails(1, "convert its source again", "join", "new.kjp", "new.kjp", "--precursor-window",
                  "1Da");
    free(old);
}

static void damaged_precursors_are_found(void **state) {
    (void)state;
    write_text("a.mgf", BLOCK("") BLOCK("100"));
    knnjoin_succeeds("convert", "a.mgf", "-o", "a.kjp");
    assert_column("r", "1|", "join", "a.kjp", "a.kjp", "--precursor-window", "1Da");
    size_t size;
    char *bytes = read_whole("a.kjp", &size);
    bytes[size - 12] ^= 1;
    write_bytes("a.kjp", bytes, size);
    free(bytes);
    knnjoin_fails(1, "its precursors fail their checksum", "join", "a.kjp", "a.kjp",
                  "--precursor-window", "1Da");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(the_ends_of_a_window_count),
        scratch_test(every_kernel_and_buffer_gives_the_same_bytes),
        scratch_test(wide_windows_use_both_ways),
        scratch_test(only_pages_within_a_window_are_read),
        scratch_test(very_long_rows_are_scored_alone),
        scratch_test(a_window_needs_precursors),
        scratch_test(damaged_precursors_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
