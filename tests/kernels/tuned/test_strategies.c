/* Each strategy of `tuned` does what it is for, gives way when told to, and changes no answer. */
#include <string.h>

#include "base/random.h"
#include "harness/bench/verify/check.h"
#include "kernels/tuned/settings.h"
#include "tests/kernels/tuned/fixture.h"

static uint64_t count_of(const char *kernel, setting how, size_t counter) {
    return agree_with("iib", kernel, how).work.counters[counter];
}

/* The registry's own walk changes one parameter at a time, and small cases seldom need a filter. */
static void forced_strategies_conform_together(void **state) {
    (void)state;
    kj_error error;
    const char *kernels[] = {"tuned:filter=on,prune=on,dense=off,seed=on,tile=70",
                             "tuned:filter=on,prune=on,dense=on,carry=on,tile=450",
                             "tuned:filter=on,dense_terms=3,defer=on,tile=3",
                             "tuned:terms=on,carry=on",
                             "tuned:filter=on,mutual=on,dense=off,tile=16",
                             "tuned:filter=on,mutual=on,dense_terms=2,cache_kb=16,tile=9000",
                             "tuned:direct=off"};
    assert_ok(kj_conformance_run_named(kernels, KJ_COUNT_OF(kernels), 2, &error), &error);
}

static void pruning_skips_most_work_on_raw_spectra(void **state) {
    (void)state;
    row_set r = generated("spectra", 60, 0, 0, 1);
    row_set s = generated("spectra", 3000, 0, 0, 2);
    setting how = {.r = &r, .s = &s, .k = 3};
    outcome pruned = agree_with("iib", "tuned:filter=on,dense=off,tile=256", how);
    outcome whole = agree_with("iib", "tuned:filter=on,dense=off,tile=256,prune=off", how);
    assert_int_equal(whole.work.counters[KJ_TUNED_VISITS_PRUNED], 0);
    assert_true(3 * pruned.work.multiply_adds < 2 * whole.work.multiply_adds);
    assert_true(2 * whole.work.multiply_adds < run_kernel("iib", how).work.multiply_adds);
    free_rows(&r);
    free_rows(&s);
}

static void frequent_dimensions_become_dense(void **state) {
    (void)state;
    row_set r = generated("zipf", 200, 5000, 40, 1);
    row_set s = generated("zipf", 5000, 5000, 40, 2);
    setting how = {.r = &r, .s = &s, .k = 5};
    assert_true(count_of("tuned:stream=off", how, KJ_TUNED_DENSE_LANES) > 0);
    assert_int_equal(count_of("tuned:dense=off,stream=off", how, KJ_TUNED_DENSE_LANES), 0);
    assert_int_equal(count_of("tuned:filter=off", how, KJ_TUNED_RESCORED), 0);
    count_of("tuned:filter=on,seed=off", how, KJ_TUNED_RESCORED);
    how.k = 2000;
    assert_int_equal(count_of("tuned", how, KJ_TUNED_TILES_FILTERED), 0);
    free_rows(&r);
    free_rows(&s);
}

/* A small S leaves pruning little to save, while each candidate is a long row. */
static void a_small_join_of_raw_spectra_is_added_up_in_double(void **state) {
    (void)state;
    row_set r = generated("spectra", 300, 0, 0, 1);
    row_set s = generated("spectra", 2000, 0, 0, 2);
    for (uint32_t k = 25; k <= 500; k += 95) { /* on both sides of each kind of first cut */
        setting how = {.r = &r, .s = &s, .k = k};
        outcome result = agree_with("iib", "tuned:direct=off", how);
        assert_int_equal(result.work.counters[KJ_TUNED_TILES_FILTERED], 0);
    }
    free_rows(&r);
    free_rows(&s);
}

/* Rows share their first weight alone, and differ in the others. */
static void masses_of_ties_end_the_filter(void **state) {
    (void)state;
    enum { NNZ = 40 };
    row_set sides[2] = {{0}};
    for (uint32_t id = 0; id < 4096 + 64; id++) {
        uint32_t dims[NNZ];
        float weights[NNZ];
        for (uint32_t i = 0; i < NNZ; i++) {
            dims[i] = i < 4 ? i : id * NNZ + i;
            weights[i] = 0.1F;
        }
        add_row(&sides[id >= 64], dims, weights, NNZ);
    }
    outcome result = agree_with("iib", "tuned:direct=off,stream=off",
                                (setting){.r = &sides[0], .s = &sides[1], .k = 1});
    assert_int_equal(result.work.counters[KJ_TUNED_TILES_FILTERED], 0);
    sides[0].count = 16; /* too few for a trial */
    assert_true(count_of("tuned:direct=off,stream=off",
                         (setting){.r = &sides[0], .s = &sides[1], .k = 1},
                         KJ_TUNED_TILES_FILTERED) > 0);
    sides[0].count = 64;
    free_rows(&sides[0]);
    free_rows(&sides[1]);
}

static void both_methods_take_the_longest_lists(void **state) {
    (void)state;
    row_set r = generated("uniform", 3, 3, 2, 1);
    row_set s = generated("uniform", 65536, 3, 2, 2);
    setting how = {.r = &r, .s = &s, .k = 40};
    assert_int_equal(count_of("tuned:filter=off,tile=65536", how, KJ_TUNED_TILES), 1);
    assert_true(agree_with("iib", "tuned:filter=on,dense=off,prune=off,copies=off,tile=65536", how)
                    .work.multiply_adds > r.features * 8000);
    free_rows(&r);
    free_rows(&s);
}

static void only_the_first_copies_are_joined(void **state) {
    (void)state;
    row_set distinct = generated("uniform", 3, 100, 20, 1);
    row_set copies = {0};
    for (size_t i = 0; i < 3000; i++)
        add_row(&copies, distinct.rows[i % 3].dims, distinct.rows[i % 3].weights,
                distinct.rows[i % 3].nnz);
    setting how = {.r = &distinct, .s = &copies, .k = 4};
    assert_int_equal(count_of("tuned:direct=off,stream=off", how, KJ_TUNED_COPIES_DROPPED),
                     3000 - 3 * 5);
    assert_int_equal(count_of("tuned:copies=off", how, KJ_TUNED_COPIES_DROPPED), 0);
    free_rows(&distinct);
    free_rows(&copies);
}

/* Too few of the rows are copies for a sample to find them worth seeking. */
static void copies_can_be_sought_on_request(void **state) {
    (void)state;
    row_set r = generated("uniform", 3, 100, 20, 1);
    row_set s = generated("uniform", 2000, 100, 20, 2);
    for (size_t i = 0; i < 10; i++)
        add_row(&s, r.rows[0].dims, r.rows[0].weights, r.rows[0].nnz);
    setting how = {.r = &r, .s = &s, .k = 4};
    assert_int_equal(count_of("tuned:direct=off", how, KJ_TUNED_COPIES_DROPPED), 0);
    assert_int_equal(count_of("tuned:copies=on", how, KJ_TUNED_COPIES_DROPPED), 10 - 5);
    free_rows(&r);
    free_rows(&s);
}

static void a_small_side_is_joined_directly(void **state) {
    (void)state;
    row_set few = generated("uniform", 100, 10000, 20, 1);
    row_set many = generated("uniform", 9000, 10000, 20, 2);
    for (int threads = 1; threads <= 3; threads += 2) {
        setting how = {.r = &few, .s = &many, .k = 5, .threads = threads};
        outcome found = agree_with("iib", "tuned", how);
        assert_int_equal(found.work.counters[KJ_TUNED_ROWS_DIRECT], many.count);
        assert_int_equal(found.work.multiply_adds, run_kernel("iib", how).work.multiply_adds);
        assert_int_equal(count_of("tuned:direct=off", how, KJ_TUNED_ROWS_DIRECT), 0);
        how = (setting){.r = &many, .s = &few, .k = 5, .threads = threads};
        assert_int_equal(count_of("tuned", how, KJ_TUNED_ROWS_DIRECT), many.count);
    }
    free_rows(&few);
    free_rows(&many);
}

static void long_lists_rule_the_direct_way_out(void **state) {
    (void)state;
    row_set r = generated("uniform", 100, 100, 20, 1);
    row_set s = generated("uniform", 4000, 100, 20, 2);
    setting how = {.r = &r, .s = &s, .k = 5};
    assert_int_equal(count_of("tuned", how, KJ_TUNED_ROWS_DIRECT), 0);
    assert_int_equal(count_of("tuned:direct=on", how, KJ_TUNED_ROWS_DIRECT), s.count);
    free_rows(&r);
    free_rows(&s);
}

static void a_self_join_forms_each_product_once(void **state) {
    (void)state;
    row_set rows = generated("uniform", 2000, 1000, 30, 1);
    row_set others = generated("uniform", 2000, 1000, 30, 2);
    setting how = {.r = &rows, .s = &rows, .k = 5};
    const char *kernel = "tuned:filter=on,dense=off,mutual=on,tile=300";
    outcome alone = agree_with("iib", kernel, how);
    assert_true(10 * alone.work.multiply_adds < 6 * run_kernel("iib", how).work.multiply_adds);
    assert_int_equal(count_of("tuned:mutual=off", how, KJ_TUNED_CANDIDATES_MUTUAL), 0);
    how.threads = 3;
    outcome shared = agree_with("iib", kernel, how);
    assert_memory_equal(&shared.work, &alone.work, sizeof alone.work);
    how.s = &others;
    assert_int_equal(count_of(kernel, how, KJ_TUNED_CANDIDATES_MUTUAL), 0);
    free_rows(&rows);
    free_rows(&others);
}

/* A copy that is dropped from the documents is still a query. */
static void dropped_copies_take_part_in_a_self_join(void **state) {
    (void)state;
    row_set rows = generated("zipf", 700, 500, 10, 1);
    for (size_t i = 0; i < 300; i++)
        add_row(&rows, rows.rows[i % 5].dims, rows.rows[i % 5].weights, rows.rows[i % 5].nnz);
    setting how = {.r = &rows, .s = &rows, .k = 3, .threads = 2};
    outcome found = agree_with("iib", "tuned:filter=on,mutual=on,dense_terms=9,tile=200", how);
    assert_true(found.work.counters[KJ_TUNED_COPIES_DROPPED] > 0);
    assert_true(found.work.counters[KJ_TUNED_CANDIDATES_MUTUAL] > 0);
    free_rows(&rows);
}

/* A small cache makes the strips narrow. */
static void many_strips_give_the_sums_of_one(void **state) {
    (void)state;
    row_set r = generated("zipf", 1100, 2000, 15, 1);
    row_set s = generated("zipf", 1100, 2000, 15, 2);
    setting how = {.r = &r, .s = &s, .k = 3};
    outcome one = agree_with("iib", "tuned:filter=on,dense_terms=100,tile=700", how);
    outcome many = agree_with("iib", "tuned:filter=on,dense_terms=100,tile=700,cache_kb=16", how);
    assert_true(many.peak_bytes > one.peak_bytes + 1000000);
    assert_int_equal(many.work.counters[KJ_TUNED_DENSE_LANES],
                     one.work.counters[KJ_TUNED_DENSE_LANES]);
    how.s = &r;
    assert_true(count_of("tuned:filter=on,mutual=on,dense_terms=100,tile=700,cache_kb=16", how,
                         KJ_TUNED_CANDIDATES_MUTUAL) > 0);
    free_rows(&r);
    free_rows(&s);
}

/* Each row has one heavy feature, and many light ones with long lists. */
static row_set peaked_rows(size_t count, uint64_t seed) {
    row_set rows = generated("uniform", count, 2000, 30, seed);
    row_set peaked = {0};
    for (const kj_row *row = rows.rows; row < rows.rows + count; row++) {
        uint32_t dims[64] = {row->dims[0] % 100};
        float weights[64] = {1};
        size_t nnz = KJ_MIN(row->nnz, 63);
        for (size_t i = 0; i < nnz; i++) {
            dims[i + 1] = 100 + row->dims[i];
            weights[i + 1] = row->weights[i] / 50;
        }
        add_row(&peaked, dims, weights, nnz + 1);
    }
    free_rows(&rows);
    return peaked;
}

static void a_probe_lets_the_first_visit_prune(void **state) {
    (void)state;
    row_set r = peaked_rows(100, 1);
    row_set s = peaked_rows(3000, 2);
    setting how = {.r = &r, .s = &s, .k = 5};
    const char *kernels[] = {"tuned:filter=on,dense=off,prune=on,tile=3000",
                             "tuned:filter=on,dense=off,prune=on,tile=3000,seed=off"};
    assert_int_equal(count_of(kernels[0], how, KJ_TUNED_VISITS_PRUNED), r.count);
    assert_int_equal(count_of(kernels[1], how, KJ_TUNED_VISITS_PRUNED), 0);
    free_rows(&r);
    free_rows(&s);
}

/* The second block of S has the plan of the first. Its large magnitudes vouch for nothing. */
static void a_probe_heeds_negative_weights_in_a_later_block(void **state) {
    (void)state;
    const uint32_t dims[] = {0, 1};
    row_set r = {0};
    row_set s = {0};
    add_row(&r, dims, (float[]){1, 0.01F}, 2);
    add_row(&s, dims, (float[]){0.01F, 1}, 2);
    add_row(&s, dims, (float[]){0.02F, 1}, 2);
    add_row(&s, dims, (float[]){-1, 0.1F}, 2);
    add_row(&s, dims, (float[]){0.3F, 0.9F}, 2);
    agree_with("bf", "tuned:filter=on,dense=off,prune=on,carry=off",
               (setting){.r = &r, .s = &s, .k = 1, .s_block_rows = 2});
    free_rows(&r);
    free_rows(&s);
}

static void few_queries_need_no_index_of_s(void **state) {
    (void)state;
    row_set r = generated("spectra", 70, 0, 0, 1);
    row_set s = generated("spectra", 3000, 0, 0, 2);
    setting how = {.r = &r, .s = &s, .k = 5};
    outcome streamed = agree_with("iib", "tuned:stream=on", how);
    assert_int_equal(streamed.work.counters[KJ_TUNED_PAIRS_BY_TERMS], r.count * s.count);
    assert_int_equal(streamed.work.postings_indexed, 0);
    assert_true(agree_with("iib", "tuned:stream=off", how).work.postings_indexed > 0);
    free_rows(&r);
    free_rows(&s);
}

static void deferring_rescores_little_more_than_k(void **state) {
    (void)state;
    row_set r = generated("uniform", 40, 1000, 30, 1);
    row_set s = generated("uniform", 8000, 1000, 30, 2);
    setting how = {.r = &r, .s = &s, .k = 50};
    uint64_t neighbours = r.count * how.k;
    const char *kernels[] = {"tuned:filter=on,dense=off,tile=512",
                             "tuned:filter=on,dense=off,tile=512,defer=off"};
    assert_in_range(count_of(kernels[0], how, KJ_TUNED_RESCORED), neighbours, neighbours * 11 / 10);
    assert_true(count_of(kernels[1], how, KJ_TUNED_RESCORED) > 2 * neighbours);
    free_rows(&r);
    free_rows(&s);
}

static void change_weights(row_set *set, float (*changed)(float weight, uint64_t chance)) {
    for (size_t i = 0; i < set->count; i++) {
        float *weights;
        memcpy(&weights, &set->rows[i].weights, sizeof weights);
        for (size_t at = 0; at < set->rows[i].nnz; at++)
            weights[at] = changed(weights[at], kj_random_mix(set->count + 1000 * i + at));
    }
}

static float small_whole(float weight, uint64_t chance) {
    (void)weight;
    return (float)(1 + chance % 3);
}

static float with_any_sign(float weight, uint64_t chance) {
    return chance % 2 ? weight : -weight;
}

static void small_whole_weights_need_no_rescoring(void **state) {
    (void)state;
    row_set r = generated("uniform", 40, 1000, 20, 1);
    row_set s = generated("uniform", 6000, 1000, 20, 2);
    change_weights(&r, small_whole);
    change_weights(&s, small_whole);
    setting how = {.r = &r, .s = &s, .k = 5};
    outcome found = agree_with("iib", "tuned:filter=on,dense=off,prune=off,tile=512", how);
    assert_true(found.work.counters[KJ_TUNED_CANDIDATES] >= r.count * how.k);
    assert_int_equal(found.work.counters[KJ_TUNED_RESCORED], 0);
    free_rows(&r);
    free_rows(&s);
}

static void impacts_take_negative_products_off(void **state) {
    (void)state;
    row_set r = generated("uniform", 30, 200, 100, 1);
    row_set s = generated("uniform", 3000, 200, 100, 2);
    change_weights(&r, with_any_sign);
    change_weights(&s, with_any_sign);
    setting how = {.r = &r, .s = &s, .k = 5};
    assert_true(5 * count_of("tuned:filter=on,dense=on,tile=512", how, KJ_TUNED_RESCORED) <
                count_of("tuned:filter=on,dense=off,tile=512", how, KJ_TUNED_RESCORED));
    free_rows(&r);
    free_rows(&s);
}

static void small_blocks_are_carried_past_a_full_arena(void **state) {
    (void)state;
    row_set r = generated("uniform", 3, 0, 0, 1);
    row_set s = generated("uniform", 33000, 0, 0, 2);
    setting how = {.r = &r, .s = &s, .k = 50, .s_block_rows = 1000};
    outcome carried = agree_with("bf", "tuned:stream=off,tile=4096", how);
    assert_int_equal(carried.work.counters[KJ_TUNED_ROWS_CARRIED], 33000);
    outcome direct = run_kernel("tuned:stream=off,tile=4096,carry=off", how);
    assert_int_equal(direct.hash, carried.hash);
    assert_int_equal(direct.work.counters[KJ_TUNED_ROWS_CARRIED], 0);
    assert_true(carried.work.counters[KJ_TUNED_TILES] < direct.work.counters[KJ_TUNED_TILES]);
    free_rows(&r);
    free_rows(&s);
}

static void work_counts_do_not_depend_on_threads(void **state) {
    (void)state;
    row_set r = generated("spectra", 150, 0, 0, 1);
    row_set s = generated("spectra", 2500, 0, 0, 2);
    setting how = {.r = &r, .s = &s, .k = 5};
    outcome alone = run_kernel("tuned:filter=on,tile=128", how);
    for (how.threads = 2; how.threads <= 7; how.threads++) {
        outcome shared = run_kernel("tuned:filter=on,tile=128", how);
        assert_int_equal(shared.hash, alone.hash);
        assert_memory_equal(&shared.work, &alone.work, sizeof alone.work);
    }
    free_rows(&r);
    free_rows(&s);
}

/* More rows and more dimensions than one slice of R takes, and more rows than one batch of S. */
static void huge_dimensions_keep_to_the_memory_allowance(void **state) {
    (void)state;
    row_set all = generated("uniform", 270000, KJ_MAX_DIMENSION, 5, 1);
    row_set r = all;
    r.count = 140000;
    setting how = {.r = &r, .s = &all, .k = 1, .threads = 8};
    outcome result = run_kernel("tuned", how);
    assert_int_equal(result.hash, run_kernel("iib:accumulator=hash", how).hash);
    assert_true(result.peak_bytes <= (r.count + all.count) * 5 * 8 * 3 / 2 + 64000000);
    free_rows(&all);
}

/* Every row ties with the first five, but for the last, which scores 1 more. */
static void a_tile_that_would_lose_every_tie_must_score_more(void **state) {
    (void)state;
    enum { ROWS = 2000, TILE = 128 };
    const float weights[] = {1, 1};
    row_set r = {0}, s = {0};
    add_row(&r, (uint32_t[]){0, ROWS}, weights, 2);
    for (uint32_t row = 1; row <= ROWS; row++)
        add_row(&s, (uint32_t[]){0, row}, weights, 2);
    outcome found =
        agree_with("bf", "tuned:filter=on,tile=128,dense=off", (setting){.r = &r, .s = &s, .k = 5});
    assert_int_equal(found.work.counters[KJ_TUNED_CANDIDATES], TILE + 1);
    free_rows(&r);
    free_rows(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forced_strategies_conform_together),
        cmocka_unit_test(pruning_skips_most_work_on_raw_spectra),
        cmocka_unit_test(frequent_dimensions_become_dense),
        cmocka_unit_test(a_small_join_of_raw_spectra_is_added_up_in_double),
        cmocka_unit_test(masses_of_ties_end_the_filter),
        cmocka_unit_test(both_methods_take_the_longest_lists),
        cmocka_unit_test(only_the_first_copies_are_joined),
        cmocka_unit_test(copies_can_be_sought_on_request),
        cmocka_unit_test(a_small_side_is_joined_directly),
        cmocka_unit_test(long_lists_rule_the_direct_way_out),
        cmocka_unit_test(a_self_join_forms_each_product_once),
        cmocka_unit_test(dropped_copies_take_part_in_a_self_join),
        cmocka_unit_test(many_strips_give_the_sums_of_one),
        cmocka_unit_test(a_tile_that_would_lose_every_tie_must_score_more),
        cmocka_unit_test(a_probe_lets_the_first_visit_prune),
        cmocka_unit_test(a_probe_heeds_negative_weights_in_a_later_block),
        cmocka_unit_test(few_queries_need_no_index_of_s),
        cmocka_unit_test(deferring_rescores_little_more_than_k),
        cmocka_unit_test(small_whole_weights_need_no_rescoring),
        cmocka_unit_test(impacts_take_negative_products_off),
        cmocka_unit_test(small_blocks_are_carried_past_a_full_arena),
        cmocka_unit_test(work_counts_do_not_depend_on_threads),
        cmocka_unit_test(huge_dimensions_keep_to_the_memory_allowance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
