/* `knnjoin join` as a user calls it. */
#include <jansson.h>
#include <string.h>

#include "tests/support/support.h"

static const char EXPECTED[] = "r\trank\ts\tscore\n"
                               "0\t1\t2\t8\n"
                               "0\t2\t0\t6.5\n"
                               "2\t1\t1\t9\n";

static const char EARLIER[] = "r\trank\ts\tscore\n7\t1\t7\t7\n";

static int enter_with_inputs(void **state) {
    int status = enter_scratch(state);
    write_text("r.svm", "0 1:2 3:1\n0\n0 7:3\n");
    write_text("s.svm", "0 1:3 3:0.5\n0 7:3\n0 1:4\n");
    write_text("a.mgf", "BEGIN IONS\nTITLE==SUM(A1)\t\"x\", y\n100.0 4\nEND IONS\n"
                        "BEGIN IONS\n100.0 9\n200.0 16\nEND IONS\n");
    return status;
}

#define join_test(function)                                                                        \
    cmocka_unit_test_setup_teardown(function, enter_with_inputs, leave_scratch)

static void assert_prints(const char *expected, const char *const *words) {
    char *output = output_of(words);
    assert_string_equal(output, expected);
    free(output);
}

static void prints_ranked_neighbours(void **state) {
    (void)state;
    assert_prints(EXPECTED, KNNJOIN("join", "r.svm", "s.svm"));
    assert_prints("r\trank\ts\tscore\n0\t1\t2\t8\n2\t1\t1\t9\n",
                  KNNJOIN("join", "r.svm", "s.svm", "--min-score", "8"));
    run_result piped = run_program((run_request){
        .words = KNNJOIN("join", "-", "-", "--exclude-self", "-k1"), .input = "s.svm"});
    assert_string_equal(piped.out, "r\trank\ts\tscore\n0\t1\t2\t12\n2\t1\t0\t12\n");
    assert_string_equal(piped.err, "");
    run_free(&piped);
}

static void writes_each_format_by_extension(void **state) {
    (void)state;
    knnjoin_succeeds("join", "r.svm", "s.svm", "-o", "out.CSV");
    assert_file_holds("out.CSV", "r,rank,s,score\n0,1,2,8\n0,2,0,6.5\n2,1,1,9\n");
    knnjoin_succeeds("join", "r.svm", "s.svm", "-o", "out.mtx");
    assert_file_holds("out.mtx", "%%MatrixMarket matrix coordinate real general\n"
                                 "3 3                    3\n1 3 8\n1 1 6.5\n3 2 9\n");
    const struct {
        uint32_t rows, k;
        int32_t ids[6];
        float scores[6];
    } truth = {3, 2, {2, 0, -1, -1, 1, -1}, {8, 6.5F, 0, 0, 9, 0}};
    write_bytes("expected.gt", &truth, sizeof truth);
    knnjoin_succeeds("join", "r.svm", "s.svm", "-k", "2", "-o", "out.gt");
    assert_same_bytes("out.gt", "expected.gt");
}

static void a_long_ground_truth_keeps_ids_and_scores_apart(void **state) {
    (void)state;
    enum { K = 70000 };
    knnjoin_succeeds("join", "r.svm", "s.svm", "-k", "70000", "-o", "out.ibin");
    size_t size;
    void *bytes = read_whole("out.ibin", &size);
    assert_int_equal(size, 8 + 3 * K * 8);
    const int32_t *ids = (const int32_t *)bytes + 2;
    const float *scores = (const void *)(ids + 3 * K);
    for (size_t i = 2; i < (size_t)3 * K; i++)
        assert_true(i == (size_t)2 * K ? ids[i] == 1 && scores[i] == 9
                                       : ids[i] == -1 && scores[i] == 0);
    free(bytes);
}

static void a_title_cannot_break_a_row(void **state) {
    (void)state;
    assert_prints("r\trank\ts\tscore\tr_name\ts_name\n"
                  "0\t1\t1\t36\t'=SUM(A1) 'x', y\t1\n"
                  "1\t1\t1\t337\t1\t1\n",
                  KNNJOIN("join", "a.mgf", "a.mgf", "-k", "1", "--names"));
    knnjoin_succeeds("join", "a.mgf", "a.mgf", "-k", "1", "--names", "-o", "out.csv");
    assert_file_holds("out.csv", "r,rank,s,score,r_name,s_name\n"
                                 "0,1,1,36,\"'=SUM(A1)\t\"\"x\"\", y\",1\n1,1,1,337,1,1\n");
    knnjoin_fails(2, "no place for names", "join", "a.mgf", "a.mgf", "--names", "-o", "out.mtx");
}

static void a_page_file_is_prepared_once(void **state) {
    (void)state;
    static const char rooted[] = "r\trank\ts\tscore\n0\t1\t1\t6\n1\t1\t1\t25\n";
    knnjoin_succeeds("convert", "a.mgf", "-o", "raw.kjp", "--page-size", "64");
    knnjoin_succeeds("convert", "a.mgf", "-o", "root.kjp", "--sqrt");
    assert_prints(rooted, KNNJOIN("join", "raw.kjp", "root.kjp", "-k", "1", "--sqrt"));
    assert_prints(rooted, KNNJOIN("join", "raw.kjp", "root.kjp", "-k", "1"));
    knnjoin_succeeds("convert", "a.mgf", "-o", "unit.kjp", "--metric", "cosine");
    knnjoin_fails(1, "--sqrt cannot follow", "join", "unit.kjp", "unit.kjp", "--sqrt");
}

static void other_bins_are_refused(void **state) {
    (void)state;
    knnjoin_succeeds("convert", "a.mgf", "-o", "fine.kjp");
    knnjoin_succeeds("convert", "a.mgf", "-o", "wide.kjp", "--bin-width", "1");
    knnjoin_fails(1, "binned differently", "join", "fine.kjp", "wide.kjp");
    knnjoin_fails(1, "binned differently", "convert", "fine.kjp", "wide.kjp", "-o", "both.kjp");
    knnjoin_fails(1, "cannot be binned again", "join", "wide.kjp", "wide.kjp", "--bin-width=0.1");
    knnjoin_succeeds("join", "a.mgf", "wide.kjp", "--bin-width", "1");
    knnjoin_succeeds("join", "wide.kjp", "wide.kjp");
}

static json_t *load_stats(void) {
    json_error_t problem;
    json_t *stats = json_load_file("stats.json", JSON_REJECT_DUPLICATES, &problem);
    if (!stats)
        fail_test("%s", problem.text);
    return stats;
}

static void the_record_has_its_promised_names(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "spectra", "--rows", "3", "-o", "made.kjp");
    knnjoin_succeeds("join", "r.svm", "made.kjp", "--stats", "stats.json", "--page-size", "16K");
    json_t *stats = load_stats();
    const char *const *names =
        WORDS("kernel", "k", "threads", "isa", "r_rows", "s_rows", "r_pages", "s_pages", "r_blocks",
              "s_blocks", "pages_read", "seeks", "io_modelled_s", "io_measured_s", "cpu_s",
              "kernel_wall_s", "wall_s", "multiply_adds", "postings_indexed", "index_bytes",
              "peak_rss_bytes", "result_hash", "sampled");
    for (; *names; names++)
        if (!json_object_get(stats, *names) || json_is_null(json_object_get(stats, *names)))
            fail_test("%s is missing", *names);
    assert_int_equal(json_integer_value(json_object_get(stats, "page_size")), 16384);
    assert_int_equal(json_integer_value(json_object_get(stats, "stand_in")), 1);
    json_decref(stats);
}

static void a_missing_counter_is_null_with_a_reason(void **state) {
    (void)state;
    assert_prints(EXPECTED, KNNJOIN("join", "r.svm", "s.svm", "--stats", "stats.json", "--events",
                                    "NO_SUCH_EVENT"));
    json_t *stats = load_stats();
    assert_true(json_is_null(json_object_get(stats, "NO_SUCH_EVENT")));
    json_t *reason = json_object_get(json_object_get(stats, "not_measured"), "NO_SUCH_EVENT");
    assert_true(json_string_length(reason) > 0);
    json_decref(stats);
}

static void direct_reads_give_the_same_bytes(void **state) {
    (void)state;
    knnjoin_fails(2, "multiple of 512", "join", "r.svm", "s.svm", "--direct", "--page-size", "100");
    run_result run = run_knnjoin("join", "r.svm", "s.svm", "--direct");
    bool unsupported = strstr(run.err, "cannot bypass the cache") != NULL;
    if (!unsupported)
        assert_string_equal(run.out, EXPECTED);
    run_free(&run);
    if (unsupported)
        skip_because("no-direct-reads");
}

static void wrong_calls_name_what_is_wrong(void **state) {
    (void)state;
    static const char *const wrong[][2] = {
        {"-k", "0"},          {"-k", "-1"},           {"--threads", "0"},    {"--buffer", "0%"},
        {"--buffer", "lots"}, {"--r-share", "100%"},  {"--page-size", "10"}, {"--disk", "tape"},
        {"--disk", "5:0"},    {"--min-score", "nan"}, {"--kernel", "best"},  {"-o", "s.svm"},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(wrong); i++)
        knnjoin_fails(2, wrong[i][1], "join", "r.svm", "s.svm", wrong[i][0], wrong[i][1]);
    knnjoin_fails(2, "both name x", "join", "r.svm", "s.svm", "-o", "x", "--stats", "x");
}

static void a_failure_leaves_earlier_files_alone(void **state) {
    (void)state;
    write_text("bad.svm", "0 1:1\n0 1:oops\n");
    write_text("out/knn.tsv", EARLIER);
    knnjoin_fails(1, "bad.svm:2", "join", "r.svm", "bad.svm", "-o", "out/knn.tsv", "--stats",
                  "out/stats.json", "--temp-dir", "out");
    knnjoin_fails(1, "absent.svm: cannot open", "join", "absent.svm", "s.svm", "-o", "out/knn.tsv");
    knnjoin_fails(1, "nowhere", "join", "r.svm", "s.svm", "--temp-dir", "nowhere");
    assert_file_holds("out/knn.tsv", EARLIER);
    assert_int_equal(count_entries("out"), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        join_test(prints_ranked_neighbours),
        join_test(writes_each_format_by_extension),
        join_test(a_long_ground_truth_keeps_ids_and_scores_apart),
        join_test(a_title_cannot_break_a_row),
        join_test(a_page_file_is_prepared_once),
        join_test(other_bins_are_refused),
        join_test(the_record_has_its_promised_names),
        join_test(a_missing_counter_is_null_with_a_reason),
        join_test(direct_reads_give_the_same_bytes),
        join_test(wrong_calls_name_what_is_wrong),
        join_test(a_failure_leaves_earlier_files_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
