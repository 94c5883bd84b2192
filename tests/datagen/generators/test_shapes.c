/* The settings `weights` and `distinct`. */
#include <math.h>
#include <string.h>

#include "tests/datagen/generators/collected.h"

static bool same_row(const kj_row *a, const kj_row *b) {
    return a->nnz == b->nnz && memcmp(a->dims, b->dims, a->nnz * sizeof *a->dims) == 0 &&
           memcmp(a->weights, b->weights, a->nnz * sizeof *a->weights) == 0;
}

static void ones_and_signs_keep_the_drawn_dimensions(void **state) {
    (void)state;
    for (const char *const *kind = WORDS("uniform", "zipf"); *kind; kind++) {
        collected drawn = collect(*kind, WORDS("rows", "200"));
        collected ones = collect(*kind, WORDS("rows", "200", "weights", "ones"));
        collected signs = collect(*kind, WORDS("rows", "200", "weights", "signed"));
        assert_int_equal(ones.nonzeros, drawn.nonzeros);
        assert_int_equal(signs.nonzeros, drawn.nonzeros);
        size_t negative = 0;
        for (size_t i = 0; i < drawn.nonzeros; i++) {
            assert_true(ones.dims[i] == drawn.dims[i] && ones.weights[i] == 1);
            assert_true(signs.dims[i] == drawn.dims[i] &&
                        fabsf(signs.weights[i]) == drawn.weights[i]);
            negative += signs.weights[i] < 0;
        }
        assert_in_range(100 * negative, 48 * drawn.nonzeros, 52 * drawn.nonzeros);
        collected_free(&drawn);
        collected_free(&ones);
        collected_free(&signs);
    }
}

static void integers_are_skewed_like_term_counts(void **state) {
    (void)state;
    for (const char *const *kind = WORDS("uniform", "zipf"); *kind; kind++) {
        collected set = collect(*kind, WORDS("rows", "1000", "weights", "integers"));
        size_t at_least[101] = {0};
        for (size_t i = 0; i < set.nonzeros; i++) {
            float weight = set.weights[i];
            assert_true(weight == floorf(weight) && weight >= 1 && weight <= 100);
            for (size_t n = 1; n <= (size_t)weight; n++)
                at_least[n]++;
        }
        for (size_t n = 2; n <= 10; n++)
            assert_in_range(100 * n * n * at_least[n], 90 * set.nonzeros, 110 * set.nonzeros);
        assert_true(at_least[100] > 0);
        collected_free(&set);
    }
}

static void distinct_rows_are_even_draws_from_the_first_ones(void **state) {
    (void)state;
    enum { DISTINCT = 4 };
    for (const char *const *kind = WORDS("uniform", "zipf", "spectra"); *kind; kind++) {
        collected originals = collect(*kind, WORDS("rows", "4"));
        collected set = collect(*kind, WORDS("rows", "400", "distinct", "4"));
        size_t copies[DISTINCT] = {0};
        size_t repeats = 0;
        for (size_t i = 0; i < set.count; i++) {
            size_t original = 0;
            while (!same_row(&set.rows[i], &originals.rows[original]))
                if (++original == DISTINCT)
                    fail_test("row %zu of %s is no copy", i, *kind);
            if (set.names[i])
                assert_string_equal(set.names[i], originals.names[original]);
            copies[original]++;
            repeats += i > 0 && same_row(&set.rows[i], &set.rows[i - 1]);
        }
        for (size_t original = 0; original < DISTINCT; original++)
            assert_in_range(copies[original], 70, 130);
        assert_in_range(repeats, 70, 130); /* neither in turn nor in runs */
        collected_free(&originals);
        collected_free(&set);
    }
}

static void a_smaller_set_is_the_start_of_a_larger_one(void **state) {
    (void)state;
    for (const char *const *weights = WORDS("integers", "signed"); *weights; weights++) {
        collected few = collect("zipf", WORDS("rows", "20", "weights", *weights, "distinct", "30"));
        collected many =
            collect("zipf", WORDS("rows", "60", "weights", *weights, "distinct", "30"));
        for (size_t i = 0; i < few.count; i++)
            assert_true(same_row(&few.rows[i], &many.rows[i]));
        collected_free(&few);
        collected_free(&many);
    }
}

static void assert_described(const char *kind, const char *const *settings, const char *expected) {
    kj_generator generator = configured(kind, settings);
    char text[KJ_GENERATOR_TEXT_SIZE];
    assert_string_equal(kj_generator_describe(&generator, text), expected);
}

static void the_description_shows_what_is_not_the_default(void **state) {
    (void)state;
    assert_described("uniform", WORDS("rows", "10", "weights", "drawn", "distinct", "0"),
                     "uniform rows=10 dims=10000 nnz=100 seed=1");
    assert_described("zipf", WORDS("rows", "10", "weights", "Ones"),
                     "zipf rows=10 dims=100000 nnz=100 seed=1 weights=ones");
    assert_described("spectra", WORDS("rows", "10", "distinct", "8"),
                     "spectra rows=10 seed=1 distinct=8");
    assert_described("uniform",
                     WORDS("rows", "2147483647", "dims", "2147483647", "nnz", "16777216", "seed",
                           "18446744073709551615", "weights", "integers", "distinct", "2147483647"),
                     "uniform rows=2147483647 dims=2147483647 nnz=16777216 "
                     "seed=18446744073709551615 weights=integers distinct=2147483647");
}

static void wrong_settings_are_usage_errors(void **state) {
    (void)state;
    knnjoin_fails(2, "weights is 'binary'; use drawn, ones, integers or signed", "gen", "zipf",
                  "--rows", "1", "--weights", "binary", "-o", "a.svm");
    knnjoin_fails(2, "weights cannot be set for spectra", "gen", "spectra", "--rows", "1",
                  "--weights", "ones", "-o", "a.svm");
    knnjoin_fails(2, "distinct is '1.5'; use a whole number from 0 to 2147483647", "gen", "uniform",
                  "--rows", "1", "--distinct", "1.5", "-o", "a.svm");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ones_and_signs_keep_the_drawn_dimensions),
        cmocka_unit_test(integers_are_skewed_like_term_counts),
        cmocka_unit_test(distinct_rows_are_even_draws_from_the_first_ones),
        cmocka_unit_test(a_smaller_set_is_the_start_of_a_larger_one),
        cmocka_unit_test(the_description_shows_what_is_not_the_default),
        scratch_test(wrong_settings_are_usage_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
