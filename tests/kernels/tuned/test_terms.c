/* The join by terms: when it is chosen, that its work follows the answer, and how it gives way. */
#include "base/random.h"
#include "kernels/tuned/settings.h"
#include "tests/kernels/tuned/fixture.h"

static const char FORCED[] = "tuned:terms=on";

static uint64_t by_terms(outcome found) {
    return found.work.counters[KJ_TUNED_PAIRS_BY_TERMS];
}

/* Short rows of length 1 with a rare, heavy term, which a few rows share, and frequent light ones.
 */
static row_set names(size_t count, uint32_t kinds, uint64_t seed) {
    enum { FREQUENT = 6, CHOICES = 10 };
    row_set rows = {0};
    kj_random random = kj_random_seeded(seed);
    for (size_t row = 0; row < count; row++) {
        uint32_t dims[FREQUENT + 1];
        float weights[FREQUENT + 1];
        for (uint32_t i = 0; i < FREQUENT; i++) {
            dims[i] = i * CHOICES + (uint32_t)kj_random_below(&random, CHOICES);
            weights[i] = (float)(0.05 + 0.1 * kj_random_unit(&random));
        }
        dims[FREQUENT] = FREQUENT * CHOICES + (uint32_t)kj_random_below(&random, kinds);
        weights[FREQUENT] = (float)(0.9 + 0.1 * kj_random_unit(&random));
        add_row(&rows, dims, weights, FREQUENT + 1);
    }
    return rows;
}

static void work_follows_the_answer(void **state) {
    (void)state;
    row_set r = names(8000, 100, 1);
    row_set s = names(20000, 100, 2);
    setting how = {.r = &r, .s = &s, .k = 5};
    outcome found = run_kernel("tuned", how);
    outcome tiled = run_kernel("tuned:terms=off", how);
    assert_int_equal(found.hash, tiled.hash);
    assert_int_equal(by_terms(found), r.count * s.count);
    assert_int_equal(by_terms(tiled), 0);
    assert_true(10 * found.work.counters[KJ_TUNED_DENSE_LANES] < r.count * s.count);
    assert_true(found.work.counters[KJ_TUNED_RESCORED] < 3 * r.count * how.k);
    free_rows(&r);
    free_rows(&s);
}

static void small_blocks_do_not_hide_that_terms_pay(void **state) {
    (void)state;
    row_set r = names(2000, 400, 1);
    row_set s = names(100000, 400, 2);
    setting how = {.r = &r, .s = &s, .k = 5, .s_block_rows = 4300};
    outcome found = run_kernel("tuned:carry=off", how);
    assert_int_equal(found.hash, run_kernel("tuned:terms=off", how).hash);
    assert_int_equal(by_terms(found), r.count * s.count);
    free_rows(&r);
    free_rows(&s);
}

static float unevenly(const kj_row *row, size_t feature) {
    return row->weights[feature] * (row->id % 40 == 0 ? 100.0F : 1);
}

static void flat_rows_and_uneven_norms_are_left_to_the_tiles(void **state) {
    (void)state;
    row_set flat = generated("uniform", 3000, 500, 50, 1);
    assert_int_equal(by_terms(run_kernel("tuned", (setting){.r = &flat, .s = &flat, .k = 5})), 0);
    row_set rows = names(12000, 100, 1);
    setting how = {.r = &rows, .s = &rows, .k = 5};
    assert_true(by_terms(run_kernel("tuned", how)) > 0);
    reweigh(&rows, unevenly);
    assert_int_equal(by_terms(run_kernel("tuned", how)), 0);
    free_rows(&flat);
    free_rows(&rows);
}

/* The first block of S chooses the terms. All rows of the second tie for every query, at a score
 * above those of the first. */
static void masses_of_ties_are_handed_over_to_the_tiles(void **state) {
    (void)state;
    enum { BLOCK = 20000, TIED = 3000, DIMS = 60 };
    row_set r = names(8000, 100, 1);
    row_set s = names(BLOCK, 100, 2);
    uint32_t dims[DIMS];
    float weights[DIMS];
    for (uint32_t i = 0; i < DIMS; i++) {
        dims[i] = i;
        weights[i] = 3;
    }
    for (size_t i = 0; i < TIED; i++)
        add_row(&s, dims, weights, DIMS);
    setting how = {.r = &r, .s = &s, .k = 5, .s_block_rows = BLOCK};
    outcome found = run_kernel("tuned:carry=off,direct=off", how);
    assert_int_equal(found.hash, run_kernel("tuned:terms=off", how).hash);
    assert_int_equal(by_terms(found), r.count * BLOCK);
    assert_true(found.work.counters[KJ_TUNED_TILES] > 0);
    assert_true(found.work.counters[KJ_TUNED_RESCORED] < r.count * TIED / 2);
    free_rows(&r);
    free_rows(&s);
}

static float with_any_sign(const kj_row *row, size_t feature) {
    return kj_random_mix((uint64_t)row->id << 8 | feature) % 5 ? row->weights[feature]
                                                               : -row->weights[feature];
}

static float as_it_is(const kj_row *row, size_t feature) {
    return row->weights[feature];
}

static void any_weights_k_threads_and_blocks(void **state) {
    (void)state;
    float (*const kinds[])(const kj_row *, size_t) = {as_it_is, with_any_sign, one,
                                                      tiny,     unevenly,      one_giant};
    const uint32_t ks[] = {1, 7, 256};
    for (size_t i = 0; i < KJ_COUNT_OF(kinds) * KJ_COUNT_OF(ks); i++) {
        row_set r = clustered(200, 20, i % 2 ? 1 : 1400000, i);
        row_set s = clustered(600, 20, i % 2 ? 1 : 1400000, 100 + i);
        reweigh(&r, kinds[i / KJ_COUNT_OF(ks)]);
        reweigh(&s, kinds[i / KJ_COUNT_OF(ks)]);
        setting how = {&r,
                       i % 4 == 3 ? &r : &s,
                       ks[i % KJ_COUNT_OF(ks)],
                       1 + (int)(i % 4),
                       i % 5 == 0 ? 350 : 0,
                       KJ_ISA_SCALAR};
        assert_int_equal(by_terms(agree_with("bf", "tuned:terms=on,carry=off", how)),
                         r.count * how.s->count);
        assert_int_equal(by_terms(agree_with("bf", "tuned:stream=on", how)),
                         r.count * how.s->count);
        free_rows(&r);
        free_rows(&s);
    }
}

static void threads_meet_the_same_pairs(void **state) {
    (void)state;
    row_set r = clustered(1500, 300, 1, 1);
    row_set s = clustered(6000, 300, 1, 2);
    setting how = {.r = &r, .s = &s, .k = 5};
    outcome alone = agree_with("iib", FORCED, how);
    for (how.threads = 2; how.threads <= 5; how.threads += 3) {
        outcome shared = run_kernel(FORCED, how);
        assert_int_equal(shared.hash, alone.hash);
        assert_int_equal(shared.work.counters[KJ_TUNED_DENSE_LANES],
                         alone.work.counters[KJ_TUNED_DENSE_LANES]);
    }
    free_rows(&r);
    free_rows(&s);
}

/* The shortlists of all queries at once would break the bound. */
static void a_large_r_is_joined_in_slices(void **state) {
    (void)state;
    row_set r = names(40000, 40000, 1);
    row_set s = names(100, 40000, 2);
    setting how = {.r = &r, .s = &s, .k = 200, .threads = 4};
    outcome found = run_kernel(FORCED, how);
    assert_int_equal(found.hash, run_kernel("iib", how).hash);
    assert_int_equal(by_terms(found), r.count * s.count);
    assert_true(found.peak_bytes < (r.features + s.features) * 8 * 3 / 2 + 64000000);
    free_rows(&r);
    free_rows(&s);
}

static void a_long_s_streams_past_few_queries_in_parts(void **state) {
    (void)state;
    row_set r = clustered(60, 2000, 1, 1);
    row_set s = clustered(100000, 2000, 1, 2);
    setting how = {.r = &r, .s = &s, .k = 5};
    outcome found = agree_with("iib", "tuned:direct=off", how);
    assert_int_equal(by_terms(found), r.count * s.count);
    assert_true(found.peak_bytes < 3 * s.features);
    reweigh(&s, one_giant);
    s.rows[99000].weights = s.rows[17].weights;
    s.rows[17].weights = s.rows[16].weights;
    assert_in_range(by_terms(agree_with("iib", "tuned:direct=off", how)), 1, r.count * s.count - 1);
    free_rows(&r);
    free_rows(&s);
}

static void a_stream_rescores_once_for_all_its_parts(void **state) {
    (void)state;
    row_set r = clustered(60, 2000, 1, 1);
    row_set s = clustered(200000, 2000, 1, 2);
    assert_true(s.features > 2 << 20);
    setting how = {.r = &r, .s = &s, .k = 50};
    outcome found = agree_with("iib", "tuned:stream=on", how);
    assert_int_equal(by_terms(found), r.count * s.count);
    assert_in_range(found.work.counters[KJ_TUNED_RESCORED], 50 * r.count, 65 * r.count);
    /* A late row with a negative weight, and then one beyond the first part's scale. */
    const float factors[] = {-1, 3};
    for (size_t i = 0; i < 2; i++) {
        kj_row *late = &s.rows[150000 + i];
        float weights[256];
        assert_in_range(r.rows[i].nnz, 1, 256);
        for (size_t at = 0; at < r.rows[i].nnz; at++)
            weights[at] = r.rows[i].weights[at] * factors[i];
        kj_row before = *late;
        *late = (kj_row){r.rows[i].dims, weights, r.rows[i].nnz, before.id};
        how.k = 1;
        assert_int_equal(by_terms(agree_with("iib", "tuned:stream=on", how)), r.count * s.count);
        *late = before;
    }
    free_rows(&r);
    free_rows(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(work_follows_the_answer),
        cmocka_unit_test(small_blocks_do_not_hide_that_terms_pay),
        cmocka_unit_test(flat_rows_and_uneven_norms_are_left_to_the_tiles),
        cmocka_unit_test(masses_of_ties_are_handed_over_to_the_tiles),
        cmocka_unit_test(any_weights_k_threads_and_blocks),
        cmocka_unit_test(threads_meet_the_same_pairs),
        cmocka_unit_test(a_large_r_is_joined_in_slices),
        cmocka_unit_test(a_long_s_streams_past_few_queries_in_parts),
        cmocka_unit_test(a_stream_rescores_once_for_all_its_parts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
