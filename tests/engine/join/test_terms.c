/* A named term is the same dimension on both sides, and page files count in a folder, once. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/engine/join/hits.h"

#define ROW(id, entries) "{\"id\": \"" id "\", \"vector\": {" entries "}}\n"
#define MATRIX "%%MatrixMarket matrix coordinate real general\n"
#define SPECTRUM(precursor, peaks) "BEGIN IONS\nPEPMASS=" precursor "\n" peaks "END IONS\n"

static int enter_with_inputs(void **state) {
    int status = enter_scratch(state);
    write_text("q.jsonl", ROW("q0", "\"fish\": 2, \"new\": 9, \"7\": 3, \"bank\": 1"));
    write_text("docs.jsonl", ROW("d0", "\"bank\": 100, \"river\": 5") ROW("d1", "\"7\": 1")
                                 ROW("d2", "\"fish\": 10, \"bank\": 1"));
    write_text("numbers.jsonl", ROW("n0", "\"7\": 2, \"4000000000\": 3"));
    write_text("m.mtx", MATRIX "1 8 2\n1 1 1\n1 8 10\n");
    write_text("a.mgf", SPECTRUM("500", "100 1\n") SPECTRUM("300", "100 2\n"));
    return status;
}

#define input_test(function)                                                                       \
    cmocka_unit_test_setup_teardown(function, enter_with_inputs, leave_scratch)

static void terms_match_in_any_order_and_through_page_files(void **state) {
    (void)state;
    static const char hits[] = "0>0=100 0>2=21 0>1=3 ";
    knnjoin_succeeds("convert", "q.jsonl", "-o", "q.kjp");
    knnjoin_succeeds("convert", "docs.jsonl", "-o", "first.kjp");
    knnjoin_succeeds("convert", "first.kjp", "--page-size=64", "--by-precursor", "-o", "docs.kjp");
    assert_hits(hits, "q.jsonl", "docs.jsonl");
    assert_hits(hits, "q.jsonl", "docs.kjp", "--buffer=1%");
    assert_hits(hits, "q.kjp", "docs.kjp");
    assert_hits("0>0=100 1>0=3 2>0=21 ", "docs.kjp", "q.kjp");
    assert_hits("0>1=0.307793 ", "q.kjp", "docs.kjp", "--metric=cosine", "-k1");
    char *json = knnjoin_output("info", "docs.kjp", "--json");
    assert_contains(json, "\"terms\": 4");
    free(json);
}

static void numbers_count_as_their_text(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "numbers.jsonl", "-o", "numbers.kjp");
    assert_hits("0>1=2 ", "numbers.jsonl", "docs.jsonl");
    assert_hits("0>0=6 ", "q.jsonl", "numbers.kjp");
    assert_hits("0>0=20 ", "numbers.kjp", "m.mtx");
}

static void terms_that_we_numbered_meet_no_matrix(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "docs.jsonl", "-o", "docs.kjp");
    knnjoin_fails(1, "m.mtx holds a matrix, whose dimensions have no names", "join", "m.mtx",
                  "docs.kjp");
    knnjoin_fails(1, "a.mgf holds spectra", "join", "docs.jsonl", "a.mgf");
    knnjoin_fails(1, "do not have the same terms", "info", "docs.kjp", "q.jsonl");
    knnjoin_fails(1, "do not have the same terms", "info", "m.mtx", "docs.kjp");
    knnjoin_succeeds("convert", "docs.kjp", "docs.jsonl", "-o", "twice.kjp");
    assert_hits("0>0=100 0>3=100 ", "q.jsonl", "twice.kjp", "-k2");
}

static void genes_match_by_name_or_else_by_position(void **state) {
    (void)state;
    write_text("one/features.tsv", "g1\tA\ng2\tB\n");
    write_text("two/features.tsv", "g2\tB\ng1\tA\n");
    write_text("one/barcodes.tsv", "AAAC\n");
    write_text("two/barcodes.tsv", "AAAG\n");
    write_text("one/matrix.mtx", MATRIX "2 1 2\n1 1 1\n2 1 10\n");
    write_text("two/matrix.mtx", MATRIX "2 1 2\n1 1 1\n2 1 10\n");
    knnjoin_succeeds("convert", "two", "-o", "two.kjp");
    knnjoin_succeeds("convert", "two", "-o", "two.npz");
    assert_hits("0>0=20 ", "one", "two.kjp");
    assert_hits("0>0=101 ", "one", "two.npz");
}

static void a_matrix_cannot_keep_terms(void **state) {
    (void)state;
    knnjoin_fails(2, "write a .kjp file", "convert", "docs.jsonl", "-o", "d.svm");
    assert_int_not_equal(access("d.svm", F_OK), 0);
}

static void svmlight_that_says_it_counts_from_1_meets_no_matrix(void **state) {
    (void)state;
    write_text("one.svm", "# Column indices are one-based\n0 1:3\n");
    write_text("row.mtx", "%%MatrixMarket matrix coordinate real general\n1 9 1\n1 1 2\n");
    knnjoin_succeeds("convert", "one.svm", "-o", "one.kjp");
    knnjoin_fails(1, "--index-base 1", "join", "one.svm", "row.mtx");
    knnjoin_fails(1, "--index-base 1", "join", "row.mtx", "one.kjp");
    assert_hits("0>0=6 ", "one.svm", "row.mtx", "--index-base=1");
    assert_hits("0>0=9 ", "one.svm", "one.kjp");
}

static void a_transposed_page_file_swaps_names_and_terms(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "docs.jsonl", "-o", "docs.kjp");
    knnjoin_succeeds("convert", "docs.kjp", "--transpose", "-o", "words.kjp");
    assert_same_neighbours(KNNJOIN("join", "words.kjp", "docs.kjp", "--transpose", "--names"),
                           KNNJOIN("join", "docs.jsonl", "docs.jsonl", "--transpose", "--names"));
}

static void page_files_take_their_place_in_a_folder(void **state) {
    (void)state;
    write_text("set/a.mgf", SPECTRUM("400", "100 3\n"));
    write_text("set/c.mgf", SPECTRUM("400", "100 4\n") SPECTRUM("300", "100 2\n"));
    write_text("set/notes.txt", "nothing\n");
    knnjoin_succeeds("convert", "a.mgf", "-o", "set/b.kjp");
    write_text("q.mgf", SPECTRUM("400", "100 1\n"));
    run_result run = run_knnjoin("join", "q.mgf", "set", "--files", "-k4");
    assert_string_equal(run.out, "r\trank\ts\tscore\tr_file\ts_file\n"
                                 "0\t1\t3\t4\tq.mgf\tset/c.mgf\n0\t2\t0\t3\tq.mgf\tset/a.mgf\n"
                                 "0\t3\t2\t2\tq.mgf\tset/b.kjp\n0\t4\t4\t2\tq.mgf\tset/c.mgf\n");
    assert_contains(run.err, "S leaves out 1 file(s)");
    run_free(&run);
    write_text("p.fasta", ">P1\nSAMPLER\n");
    knnjoin_fails(1, "b.kjp", "identify", "set", "p.fasta");

    assert_int_equal(mkdir("roots", S_IRWXU), 0);
    knnjoin_succeeds("convert", "set/a.mgf", "--bin-width=1", "--sqrt", "-o", "roots/a.kjp");
    knnjoin_succeeds("convert", "set/c.mgf", "--bin-width=1", "--sqrt", "-o", "roots/c.kjp");
    assert_hits("0>1=3.4641 0>0=3 0>2=2.44949 ", "set/a.mgf", "roots");
}

static void an_empty_file_beside_a_page_file_adds_no_rows(void **state) {
    (void)state;
    write_text("set/a.mgf", "");
    write_text("set/c.mgf", "");
    write_text("set/d.ms1", "S 1 1\n100 7\n");
    knnjoin_succeeds("convert", "a.mgf", "-o", "set/b.kjp");
    assert_hits("0>1=2 1>1=4 ", "a.mgf", "set", "-k1");
    write_text("set/d.kjp", "");
    knnjoin_fails(1, "set/d.kjp: not a page file", "info", "set");
}

static void a_page_file_beside_its_sources_is_refused(void **state) {
    (void)state;
    write_text("set/a.mgf", SPECTRUM("500", "100 3\n"));
    write_text("set/b.mgf", SPECTRUM("400", "100 4\n"));
    knnjoin_succeeds("convert", "set", "--by-precursor", "-o", "all.kjp");
    assert_int_equal(rename("all.kjp", "set/all.kjp"), 0);
    knnjoin_fails(1, "set/a.mgf and set/all.kjp hold the same rows", "info", "set");
    write_text("spec.ini", "[sweep]\nkernels = iib\n[data]\nr = a.mgf\ns = set\n");
    knnjoin_fails(1, "hold the same rows", "sweep", "spec.ini", "--cache=cache", "-o", "out");
    knnjoin_succeeds("convert", "set/b.mgf", "--sqrt", "-o", "set/all.kjp");
    knnjoin_fails(1, "set/all.kjp has had --sqrt, and set/a.mgf no", "join", "a.mgf", "set");
    knnjoin_fails(1, "set/all.kjp and set/b.mgf hold the same rows", "info", "set", "--sqrt");
    write_text("matrices/a.mtx", MATRIX "1 2 2\n1 1 1\n1 2 3\n");
    knnjoin_succeeds("convert", "matrices/a.mtx", "--transpose", "-o", "matrices/b.kjp");
    knnjoin_fails(1, "hold the same rows", "info", "matrices", "--transpose");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        input_test(terms_match_in_any_order_and_through_page_files),
        input_test(numbers_count_as_their_text),
        input_test(terms_that_we_numbered_meet_no_matrix),
        input_test(genes_match_by_name_or_else_by_position),
        input_test(a_matrix_cannot_keep_terms),
        input_test(svmlight_that_says_it_counts_from_1_meets_no_matrix),
        input_test(a_transposed_page_file_swaps_names_and_terms),
        input_test(page_files_take_their_place_in_a_folder),
        input_test(an_empty_file_beside_a_page_file_adds_no_rows),
        input_test(a_page_file_beside_its_sources_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
