#include <math.h>
#include <string.h>
#include <xxhash.h>

#include "base/portable_math.h"
#include "base/random.h"
#include "tests/datagen/generators/collected.h"

static uint64_t hash_of_first(const collected *set, size_t rows) {
    uint64_t hash = 0;
    for (const kj_row *row = set->rows; row < set->rows + rows; row++) {
        hash = XXH3_64bits_withSeed(row->dims, row->nnz * sizeof *row->dims, hash);
        hash = XXH3_64bits_withSeed(row->weights, row->nnz * sizeof *row->weights, hash);
    }
    return hash;
}

static uint64_t hash_of(const char *kind, const char *rows, const char *seed) {
    collected set = collect(kind, WORDS("rows", rows, "seed", seed));
    uint64_t hash = hash_of_first(&set, 300);
    collected_free(&set);
    return hash;
}

/* Whoever changes a hash must raise KJ_GENERATOR_VERSION. */
static void rows_are_pinned_and_follow_the_seed_alone(void **state) {
    (void)state;
    static const struct {
        const char *kind;
        uint64_t hash;
    } pinned[] = {
        {"uniform", 0x4690D236E097770Cu},
        {"zipf", 0xF26BCCD9B5E60383u},
        {"spectra", 0x4D96AF20B6A7EC44u},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(pinned); i++) {
        assert_int_equal(hash_of(pinned[i].kind, "300", "1"), pinned[i].hash);
        assert_int_equal(hash_of(pinned[i].kind, "400", "1"), pinned[i].hash);
        assert_int_not_equal(hash_of(pinned[i].kind, "300", "2"), pinned[i].hash);
    }
}

static void other_weights_and_copies_are_pinned(void **state) {
    (void)state;
    collected counts = collect("zipf", WORDS("rows", "300", "weights", "integers"));
    collected copies =
        collect("uniform", WORDS("rows", "300", "weights", "signed", "distinct", "8"));
    assert_int_equal(hash_of_first(&counts, 300), 0xBAC03362FC408DE1u);
    assert_int_equal(hash_of_first(&copies, 300), 0x7A0DD7D25473A7ACu);
    collected_free(&counts);
    collected_free(&copies);
}

static void neighbouring_seeds_share_no_row(void **state) {
    (void)state;
    collected first = collect("uniform", WORDS("rows", "50", "seed", "1"));
    collected second = collect("uniform", WORDS("rows", "50", "seed", "2"));
    for (size_t r = 0; r < first.count; r++)
        for (size_t s = 0; s < second.count; s++)
            assert_true(kj_dot(&first.rows[r], &second.rows[s]) < 5); /* about 33 for a copy */
    collected_free(&first);
    collected_free(&second);
}

static void uniform_rows_are_even(void **state) {
    (void)state;
    collected set = collect("uniform", WORDS("rows", "2000", "dims", "100", "nnz", "50"));
    size_t rows_holding[100] = {0};
    size_t weights_in_tenth[11] = {0};
    for (size_t i = 0; i < set.count; i++)
        assert_int_equal(set.rows[i].nnz, 50);
    for (size_t i = 0; i < set.nonzeros; i++) {
        assert_true(set.weights[i] <= 1);
        rows_holding[set.dims[i]]++;
        weights_in_tenth[(size_t)(set.weights[i] * 10)]++;
    }
    for (size_t dim = 0; dim < 100; dim++)
        assert_in_range(rows_holding[dim], 900, 1100);
    for (size_t tenth = 0; tenth < 10; tenth++)
        assert_in_range(weights_in_tenth[tenth], 9600, 10400);
    collected_free(&set);
}

static void zipf_has_common_words_that_weigh_little(void **state) {
    (void)state;
    enum { DIMS = 20000 };
    collected set = collect("zipf", WORDS("rows", "1000", "dims", "20000", "nnz", "40"));
    assert_in_range(set.nonzeros, 38000, 42000);
    for (size_t i = 0; i < set.count; i++)
        assert_true(fabs(kj_dot(&set.rows[i], &set.rows[i]) - 1) < 1e-6);
    uint32_t rows_holding[DIMS] = {0};
    for (size_t i = 0; i < set.nonzeros; i++)
        rows_holding[set.dims[i]]++;
    double sums[2] = {0};
    size_t counts[2] = {0};
    for (size_t i = 0; i < set.nonzeros; i++) {
        bool common = rows_holding[set.dims[i]] >= 100;
        sums[common] += set.weights[i];
        counts[common]++;
    }
    assert_in_range(counts[true], set.nonzeros / 5, set.nonzeros / 2);
    assert_true(sums[true] / (double)counts[true] < 0.6 * sums[false] / (double)counts[false]);
    collected_free(&set);
}

static void extreme_shapes_give_canonical_rows(void **state) {
    (void)state;
    static const char *const shapes[][2] = {
        {"1", "1"}, {"64", "64"}, {"257", "200"}, {"2147483647", "1"}, {"2147483647", "3000"},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(shapes); i++) {
        for (const char *const *kind = WORDS("uniform", "zipf"); *kind; kind++) {
            collected set =
                collect(*kind, WORDS("rows", "10", "dims", shapes[i][0], "nnz", shapes[i][1]));
            assert_true(set.nonzeros >= set.count);
            collected_free(&set);
        }
    }
}

static bool refuse_third_row(void *self, const kj_row *row, const kj_row_tag *tag,
                             kj_error *error) {
    (void)tag;
    ++*(int *)self;
    return row->id < 2 || kj_fail(error, "full");
}

static void a_sinks_error_ends_generation(void **state) {
    (void)state;
    kj_error error;
    kj_generator generator;
    assert_ok(kj_generator_choose("spectra", &generator, &error), &error);
    generator.rows = 10;
    int calls = 0;
    assert_false(kj_generate(&generator, (kj_sink){refuse_third_row, &calls}, &error));
    assert_int_equal(calls, 3);
    assert_string_equal(error.message, "full");
}

static void portable_math_is_close_to_the_librarys(void **state) {
    (void)state;
    kj_random random = kj_random_seeded(1);
    for (int i = 0; i < 10000; i++) {
        double x = 1398 * kj_random_unit(&random) - 699;
        assert_true(fabs(kj_portable_exp(x) / exp(x) - 1) < 1e-8);
        assert_true(fabs(kj_portable_log(exp(x)) - x) < 1e-8);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_pinned_and_follow_the_seed_alone),
        cmocka_unit_test(other_weights_and_copies_are_pinned),
        cmocka_unit_test(neighbouring_seeds_share_no_row),
        cmocka_unit_test(uniform_rows_are_even),
        cmocka_unit_test(zipf_has_common_words_that_weigh_little),
        cmocka_unit_test(extreme_shapes_give_canonical_rows),
        cmocka_unit_test(a_sinks_error_ends_generation),
        cmocka_unit_test(portable_math_is_close_to_the_librarys),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
