/* That the baselines prune, by their counts. The conformance tests hold them to the oracle. */
#include <jansson.h>

#include "tests/support/support.h"

/* The record of one join of r.svm and s.svm, whose result must equal iib's. */
static json_t *record_of(const char *kernel, const char *k, const char *buffer) {
    knnjoin_succeeds("join", "r.svm", "s.svm", "-k", k, "--kernel", "iib", "-o", "expected.tsv");
    knnjoin_succeeds("join", "r.svm", "s.svm", "-k", k, "--kernel", kernel, "--buffer", buffer,
                     "-o", "actual.tsv", "--stats", "run.json");
    assert_same_bytes("actual.tsv", "expected.tsv");
    json_t *record = json_load_file("run.json", 0, NULL);
    assert_non_null(record);
    return record;
}

static json_int_t count_of(const json_t *record, const char *name) {
    const json_t *count = json_object_get(record, name);
    if (!json_is_integer(count))
        fail_test("the record has no count named %s", name);
    return json_integer_value(count);
}

static void generate(const char *kind, const char *weights) {
    knnjoin_succeeds("gen", kind, "--rows", "20", "--dims", "2000", "--nnz", "12", "--weights",
                     weights, "--seed", "1", "-o", "r.svm");
    knnjoin_succeeds("gen", kind, "--rows", "4000", "--dims", "2000", "--nnz", "12", "--weights",
                     weights, "--seed", "2", "-o", "s.svm");
}

/* With k = 1, row 0 sets the threshold to 11, and row 6 beats it with 12. */
static void write_small_example(void) {
    write_text("r.svm", "0 0:1 1:1\n");
    write_text("s.svm", "0 0:10 1:1\n0 1:1\n0 1:1\n0 1:1\n0 1:1\n0 0:5 1:1\n0 0:10 1:2\n");
}

/* After row 0, list 1 is non-essential. Row 5 ends at 5 + 2, and only row 6 is looked up. */
static void maxscore_counts_as_worked_by_hand(void **state) {
    (void)state;
    write_small_example();
    json_t *record = record_of("maxscore", "1", "auto");
    assert_int_equal(count_of(record, "postings_indexed"), 10);
    assert_int_equal(count_of(record, "candidates"), 3);
    assert_int_equal(count_of(record, "lookups"), 1);
    assert_int_equal(count_of(record, "multiply_adds"), 5);
    json_decref(record);
}

/* The pivots are rows 0, 5 and 6. The blocks around row 5 allow 10 + 1, and its lists 10 + 2. */
static void bmw_counts_as_worked_by_hand(void **state) {
    (void)state;
    write_small_example();
    json_t *record = record_of("bmw:block_size=2", "1", "auto");
    assert_int_equal(count_of(record, "postings_indexed"), 10);
    assert_int_equal(count_of(record, "pivots"), 3);
    assert_int_equal(count_of(record, "block_skips"), 1);
    assert_int_equal(count_of(record, "evaluated"), 2);
    assert_int_equal(count_of(record, "multiply_adds"), 4);
    json_decref(record);
    record = record_of("bmw", "1", "auto");
    assert_int_equal(count_of(record, "block_skips"), 0);
    assert_int_equal(count_of(record, "evaluated"), 3);
    json_decref(record);
}

/* Seeding reads all 10 postings and scores rows 0 and 6. No other row is long enough to reach 12.
 */
static void l2prefix_counts_as_worked_by_hand(void **state) {
    (void)state;
    write_small_example();
    json_t *record = record_of("l2prefix", "1", "auto");
    assert_int_equal(count_of(record, "postings_indexed"), 10);
    assert_int_equal(count_of(record, "full_dots"), 2);
    assert_int_equal(count_of(record, "candidates"), 0);
    assert_int_equal(count_of(record, "multiply_adds"), 10 + 2 * 2);
    json_decref(record);
}

static void each_saves_a_third_of_iibs_products_on_skewed_data(void **state) {
    (void)state;
    for (const char *const *weights = WORDS("drawn", "signed"); *weights; weights++) {
        generate("zipf", *weights);
        json_t *iib = record_of("iib", "5", "auto");
        for (const char *const *kernel = WORDS("maxscore", "bmw", "l2prefix"); *kernel; kernel++) {
            for (const char *const *buffer = WORDS("auto", "20%"); *buffer; buffer++) {
                json_t *record = record_of(*kernel, "5", *buffer);
                assert_in_range(count_of(record, "multiply_adds"), 1,
                                count_of(iib, "multiply_adds") * 2 / 3);
                json_decref(record);
            }
        }
        json_decref(iib);
    }
}

static void l2prefix_drops_most_candidates_before_their_suffix(void **state) {
    (void)state;
    generate("zipf", "drawn");
    json_t *seeded = record_of("l2prefix", "5", "auto");
    json_t *unseeded = record_of("l2prefix:seeds=0", "5", "auto");
    assert_in_range(count_of(seeded, "candidates"), 1, count_of(unseeded, "candidates") * 2 / 3);
    assert_in_range(count_of(seeded, "verified"), 1, count_of(seeded, "candidates") / 20);
    json_decref(seeded);
    json_decref(unseeded);
}

/* Every row of S ties, so the search ends with the first k. */
static void ties_between_integers_are_pruned(void **state) {
    (void)state;
    knnjoin_succeeds("gen", "uniform", "--rows", "10", "--weights", "integers", "--distinct", "1",
                     "-o", "r.svm");
    knnjoin_succeeds("gen", "uniform", "--rows", "200", "--weights", "integers", "--distinct", "1",
                     "-o", "s.svm");
    for (const char *const *kernel = WORDS("maxscore", "bmw"); *kernel; kernel++) {
        json_t *record = record_of(*kernel, "3", "auto");
        assert_int_equal(count_of(record, "multiply_adds"), 10 * 3 * 100);
        json_decref(record);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(maxscore_counts_as_worked_by_hand),
        scratch_test(bmw_counts_as_worked_by_hand),
        scratch_test(l2prefix_counts_as_worked_by_hand),
        scratch_test(each_saves_a_third_of_iibs_products_on_skewed_data),
        scratch_test(l2prefix_drops_most_candidates_before_their_suffix),
        scratch_test(ties_between_integers_are_pruned),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
