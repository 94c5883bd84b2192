/* Holds `gen spectra` within 25% of statistics of 475 real ion-trap yeast spectra. */
#include <math.h>
#include <string.h>

#include "tests/datagen/generators/collected.h"

enum { ROWS = 4000, PARTNERS = 5 };
static const double TOLERANCE = 0.25;

static int generate(void **state) {
    collected *set = malloc(sizeof *set);
    if (!set)
        return -1;
    *set = collect("spectra", WORDS("rows", "4000", "seed", "1"));
    *state = set;
    return 0;
}

static int discard(void **state) {
    collected_free(*state);
    free(*state);
    return 0;
}

static void assert_near(const char *what, double measured, double target) {
    print_message("%-34s %10.5g, real %10.5g\n", what, measured, target);
    if (!(fabs(measured / target - 1) <= TOLERANCE))
        fail_test("%s is more than 25%% off", what);
}

static int ascending(const void *a, const void *b) {
    double first = *(const double *)a;
    double second = *(const double *)b;
    return (first > second) - (first < second);
}

static double percentile(double values[ROWS], size_t percent) {
    qsort(values, ROWS, sizeof *values, ascending);
    return values[ROWS * percent / 100];
}

static double cosine(const kj_row *r, const kj_row *s) {
    return kj_dot(r, s) / sqrt(kj_dot(r, r) * kj_dot(s, s));
}

static void non_zeros_a_row(void **state) {
    const collected *set = *state;
    double counts[ROWS];
    for (size_t i = 0; i < ROWS; i++)
        counts[i] = set->rows[i].nnz;
    assert_near("non-zeros, 5%", percentile(counts, 5), 128);
    assert_near("non-zeros, 50%", percentile(counts, 50), 322);
    assert_near("non-zeros, 95%", percentile(counts, 95), 482);
}

static void row_norms(void **state) {
    const collected *set = *state;
    double norms[ROWS];
    for (size_t i = 0; i < ROWS; i++)
        norms[i] = sqrt(kj_dot(&set->rows[i], &set->rows[i]));
    assert_near("norm, 5%", percentile(norms, 5), 242);
    assert_near("norm, 25%", percentile(norms, 25), 2365);
    assert_near("norm, 50%", percentile(norms, 50), 8222);
    assert_near("norm, 75%", percentile(norms, 75), 24702);
    assert_near("norm, 95%", percentile(norms, 95), 132687);
}

/* The least dimension that this share of all peaks does not pass. */
static double dimension_at(const collected *set, double share) {
    uint32_t peaks[20000] = {0};
    for (size_t i = 0; i < set->nonzeros; i++)
        peaks[set->dims[i]]++;
    size_t dim = 0;
    for (double seen = peaks[0]; seen < share * (double)set->nonzeros;)
        seen += peaks[++dim];
    return (double)dim;
}

static void dimensions_of_peaks(void **state) {
    assert_near("dimension, 5%", dimension_at(*state, 0.05), 2631);
    assert_near("dimension, 25%", dimension_at(*state, 0.25), 4930);
    assert_near("dimension, 50%", dimension_at(*state, 0.5), 7111);
    assert_near("dimension, 75%", dimension_at(*state, 0.75), 9513);
    assert_near("dimension, 95%", dimension_at(*state, 0.95), 13256);
    assert_near("dimension, largest", dimension_at(*state, 1), 19975);
}

static double share_in_top(const kj_row *row, size_t peaks) {
    double sum = 0;
    float ceiling = INFINITY;
    for (size_t taken = 0; taken < peaks; taken++) {
        float next = 0;
        for (uint32_t i = 0; i < row->nnz; i++)
            if (row->weights[i] < ceiling && row->weights[i] > next)
                next = row->weights[i];
        sum += (double)next * next;
        ceiling = next;
    }
    return sum / kj_dot(row, row);
}

static double median_share_in_top(const collected *set, size_t peaks) {
    double shares[ROWS];
    for (size_t i = 0; i < ROWS; i++)
        shares[i] = share_in_top(&set->rows[i], peaks);
    return percentile(shares, 50);
}

static void weight_of_the_top_peaks(void **state) {
    assert_near("squared norm in the top peak", median_share_in_top(*state, 1), 0.28);
    assert_near("squared norm in the top 8", median_share_in_top(*state, 8), 0.71);
    assert_near("squared norm in the top 32", median_share_in_top(*state, 32), 0.89);
}

static double mean_over_pairs(const collected *set,
                              double (*measure)(const kj_row *, const kj_row *)) {
    double sum = 0;
    for (size_t i = 0; i < ROWS; i++)
        for (size_t step = 1; step <= PARTNERS; step++)
            sum += measure(&set->rows[i], &set->rows[(i + step) % ROWS]);
    return sum / (ROWS * PARTNERS);
}

static void likeness_of_two_rows(void **state) {
    (void)state;
    collected set = collect("spectra", WORDS("rows", "4000", "seed", "1"));
    assert_near("mean cosine", mean_over_pairs(&set, cosine), 0.008);
    for (size_t i = 0; i < set.nonzeros; i++)
        set.weights[i] = sqrtf(set.weights[i]);
    assert_near("mean cosine of square roots", mean_over_pairs(&set, cosine), 0.024);
    for (size_t i = 0; i < set.nonzeros; i++)
        set.weights[i] = 1;
    assert_near("shared dimensions", mean_over_pairs(&set, kj_dot), 11.1);
    collected_free(&set);
}

static void peptides_recur_between_seeds_and_look_alike(void **state) {
    const collected *set = *state;
    collected other = collect("spectra", WORDS("rows", "500", "seed", "2"));
    size_t recurring = 0;
    double cosines = 0;
    for (size_t r = 0; r < other.count; r++) {
        assert_contains(other.names[r], "stand-in ");
        size_t s = 0;
        while (s < ROWS && strcmp(other.names[r], set->names[s]) != 0)
            s++;
        recurring += s < ROWS;
        cosines += s < ROWS ? cosine(&other.rows[r], &set->rows[s]) : 0;
    }
    assert_in_range(recurring, 40, 250);
    assert_in_range((size_t)(100 * cosines / (double)recurring), 15, 80);
    collected_free(&other);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(non_zeros_a_row),
        cmocka_unit_test(row_norms),
        cmocka_unit_test(dimensions_of_peaks),
        cmocka_unit_test(weight_of_the_top_peaks),
        cmocka_unit_test(likeness_of_two_rows),
        cmocka_unit_test(peptides_recur_between_seeds_and_look_alike),
    };
    return cmocka_run_group_tests(tests, generate, discard);
}
