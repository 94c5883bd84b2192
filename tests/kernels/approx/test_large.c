/* Joins whose S is large, and may come in several batches. */
#include "kernels/tuned/carry.h"
#include "tests/kernels/approx/judged.h"

static const char KERNEL[] = "approx:recall=0.8,fallback=off";

static row_set r, s;

static int make_rows(void **state) {
    (void)state;
    r = clustered(1000, 20000, 1, 1);
    s = clustered(135000, 20000, 1, 2);
    return 0;
}

static int drop_rows(void **state) {
    (void)state;
    free_rows(&r);
    free_rows(&s);
    return 0;
}

static size_t bytes_of(const row_set *set, size_t rows) {
    return kj_bytes_of(kj_count((kj_block){set->rows, rows}));
}

static void a_large_s_gives_the_same_on_any_threads(void **state) {
    (void)state;
    judgement alone = judge(KERNEL, (join_shape){.r = &r, .s = &s});
    judgement shared = judge(KERNEL, (join_shape){.r = &r, .s = &s, .threads = 3});
    assert_true(alone.recall >= 0.79 && alone.recall < 1);
    assert_int_equal(shared.hash, alone.hash);
}

static void batches_keep_the_promise_and_the_memory_bound(void **state) {
    (void)state;
    enum { BLOCK_ROWS = 2000 };
    assert_true(bytes_of(&s, s.count) > KJ_CARRY_BYTES);
    judgement result =
        judge(KERNEL, (join_shape){.r = &r, .s = &s, .s_block_rows = BLOCK_ROWS, .threads = 4});
    assert_int_equal(result.work.counters[KJ_APPROX_PAIRS_EXACT], 0);
    assert_true(result.recall >= 0.79 && result.estimate >= 0.8);
    assert_true(result.peak_bytes <
                (64 << 20) + (bytes_of(&r, r.count) + bytes_of(&s, BLOCK_ROWS)) * 3 / 2);
}

static float giant_near_the_end(const kj_row *row, size_t feature) {
    return row->weights[feature] * (row->id == 134000 ? 1e20F : 1);
}

static void a_later_batch_without_precision_keeps_the_promise(void **state) {
    (void)state;
    reweigh(&s, giant_near_the_end);
    judgement result = judge(KERNEL, (join_shape){.r = &r, .s = &s, .s_block_rows = 70000});
    assert_true(result.recall >= 0.79 && result.estimate >= 0.8);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_large_s_gives_the_same_on_any_threads),
        cmocka_unit_test(batches_keep_the_promise_and_the_memory_bound),
        cmocka_unit_test(a_later_batch_without_precision_keeps_the_promise),
    };
    return cmocka_run_group_tests(tests, make_rows, drop_rows);
}
