/* Every registered kernel, parameter choice and instruction set against the oracle. This program
 * needs only kernels/, the in-process part of harness/bench/verify/ and cmocka, so it cross-builds.
 */
#include <float.h>
#include <malloc.h>
#include <math.h>
#include <string.h>

#include "base/random.h"
#include "harness/bench/verify/check.h"
#include "tests/support/support.h"

/* Of all answers to the usual cases, on any processor. It changes only when the cases do. */
#define ALL_ANSWERS_HASH 0x9ced369c5ffe8f13u

static void hash_answer(void *self, size_t variant, const kj_answer *answer) {
    uint64_t *hash = (uint64_t *)self + variant;
    for (size_t i = 0; i < answer->rows * answer->k; i++) {
        uint64_t bits;
        memcpy(&bits, &answer->places[i].score, sizeof bits);
        *hash = kj_random_mix(kj_random_mix(*hash + bits) + answer->places[i].id + 1);
    }
}

#ifdef __SANITIZE_ADDRESS__
static const bool sanitized = true;
#else
static const bool sanitized = false;
#endif

static bool has_defaults(const kj_kernel_choice *choice) {
    kj_error error;
    kj_kernel_choice defaults;
    assert_ok(kj_kernel_choose_table(choice->kernel, &defaults, &error), &error);
    for (size_t i = 0; i < KJ_MAX_PARAMETERS; i++)
        if (choice->parameters[i] != defaults.parameters[i])
            return false;
    return true;
}

/* To fit CI's time, a sanitized run tries other parameters on the widest instruction set only. */
static void thin_out(kj_variants *variants) {
    kj_error error;
    kj_isa widest;
    assert_ok(kj_isa_choose(&widest, &error), &error);
    size_t kept = 0;
    for (size_t i = 0; i < variants->count; i++) {
        kj_variant variant = variants->items[i];
        if (!variant.choice.kernel->vectorised || variant.isa == widest ||
            has_defaults(&variant.choice))
            variants->items[kept++] = variant;
    }
    variants->count = kept;
}

static void every_variant_agrees_with_the_oracle_and_the_fixed_hash(void **state) {
    (void)state;
    kj_error error;
    kj_variants variants = {0};
    for (size_t i = 0; i < kj_registry_count(); i++)
        assert_ok(kj_variants_add_all(&variants, kj_registry_at(i)->name, &error), &error);
    if (sanitized)
        thin_out(&variants);
    assert_true(variants.count > kj_registry_count());
    uint64_t *hashes = kj_allocate(variants.count, sizeof *hashes, &error);
    assert_ok(hashes, &error);
    kj_conformance_observer observer = {.passed = hash_answer, .self = hashes};
    assert_ok(kj_conformance_run(&variants, KJ_CASES_USUAL_SEED, &observer, &error), &error);
    for (size_t i = 0; i < variants.count; i++)
        if (!variants.items[i].choice.kernel->approximate)
            assert_int_equal(hashes[i], ALL_ANSWERS_HASH);
    free(hashes);
    free(variants.items);
}

static void add_row(kj_case_side *side, size_t nnz, const kj_feature *features) {
    kj_error error;
    assert_ok(kj_case_add_row(side, (uint32_t)side->count, 0, &error), &error);
    for (size_t i = 0; i < nnz; i++)
        assert_ok(kj_case_add_feature(side, features[i], &error), &error);
}

static void assert_neighbours(const kj_case *input, const kj_neighbour expected[4]) {
    kj_error error;
    kj_answer answer;
    assert_ok(kj_oracle_answer(input, &answer, &error), &error);
    for (size_t rank = 0; rank < 4; rank++) {
        assert_int_equal(answer.places[rank].id, expected[rank].id);
        assert_true(answer.places[rank].score == expected[rank].score);
    }
    kj_answer_free(&answer);
}

static void the_oracle_gives_an_answer_worked_by_hand(void **state) {
    (void)state;
    kj_case input = {.k = 4};
    add_row(&input.r, 3, (kj_feature[]){{0, 1}, {1, 1}, {2, 1}});
    add_row(&input.s, 2, (kj_feature[]){{0, 2}, {7, 9}});
    add_row(&input.s, 3, (kj_feature[]){{0, 1}, {1, 0x1p60f}, {2, -0x1p60f}}); /* 1 is absorbed */
    add_row(&input.s, 3, (kj_feature[]){{0, 0x1p60f}, {1, -0x1p60f}, {2, 1}}); /* here it is not */
    add_row(&input.s, 2, (kj_feature[]){{1, 3}, {2, -1}});
    add_row(&input.s, 1, (kj_feature[]){{1, -5}});
    assert_neighbours(&input, (kj_neighbour[4]){{2, 0}, {2, 3}, {1, 2}});
    input.min_score = 2;
    input.exclude_self = true;
    assert_neighbours(&input, (kj_neighbour[4]){{2, 3}});
    kj_case_free(&input);
}

typedef struct {
    size_t longest_row, largest_s_block, empty_rows, ties, one_ulp_apart, short_answers;
    uint32_t largest_dim;
    float least_weight, largest_weight;
} reach;

static void survey_side(const kj_case_side *side, reach *seen) {
    for (size_t row = 0; row < side->count; row++) {
        const kj_feature *features = kj_case_features(side, row);
        assert_true(row == 0 || side->rows[row].id > side->rows[row - 1].id);
        seen->longest_row = KJ_MAX(seen->longest_row, side->rows[row].nnz);
        seen->empty_rows += side->rows[row].nnz == 0;
        for (uint32_t i = 0; i < side->rows[row].nnz; i++) {
            assert_true(i == 0 || features[i].dim > features[i - 1].dim);
            seen->largest_dim = KJ_MAX(seen->largest_dim, features[i].dim);
            seen->least_weight = fminf(seen->least_weight, fabsf(features[i].weight));
            seen->largest_weight = fmaxf(seen->largest_weight, fabsf(features[i].weight));
        }
    }
}

static void survey_answer(const kj_case *input, reach *seen) {
    kj_error error;
    kj_answer answer;
    assert_ok(kj_oracle_answer(input, &answer, &error), &error);
    for (size_t row = 0; row < answer.rows; row++) {
        const kj_neighbour *best = kj_answer_row(&answer, row);
        seen->short_answers += best[answer.k - 1].score == 0;
        for (size_t i = 1; i < answer.k && best[i].score > 0; i++) {
            seen->ties += best[i].score == best[i - 1].score;
            seen->one_ulp_apart += best[i].score == nextafter(best[i - 1].score, 0);
        }
    }
    kj_answer_free(&answer);
}

static void the_cases_are_canonical_and_reach_the_limits(void **state) {
    (void)state;
    reach seen = {.least_weight = 1};
    for (size_t index = 0; index < kj_cases_count(); index++) {
        kj_error error;
        kj_case input;
        assert_ok(kj_cases_make(KJ_CASES_USUAL_SEED, index, &input, &error), &error);
        survey_side(&input.r, &seen);
        survey_side(&input.s, &seen);
        survey_answer(&input, &seen);
        seen.largest_s_block = KJ_MAX(seen.largest_s_block, kj_case_block_end(&input.s, 0));
        kj_case_free(&input);
    }
    assert_int_equal(seen.largest_dim, KJ_MAX_DIMENSION);
    assert_true(seen.least_weight == FLT_TRUE_MIN && seen.largest_weight == FLT_MAX);
    assert_true(seen.longest_row > UINT16_MAX && seen.largest_s_block > UINT16_MAX);
    assert_true(seen.empty_rows > 10 && seen.short_answers > 10);
    assert_true(seen.ties > 100 && seen.one_ulp_apart > 10);
}

int main(void) {
    /* Otherwise calloc reuses and clears a kernel's large arrays for each of the tiny cases. */
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_oracle_gives_an_answer_worked_by_hand),
        cmocka_unit_test(the_cases_are_canonical_and_reach_the_limits),
        cmocka_unit_test(every_variant_agrees_with_the_oracle_and_the_fixed_hash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
