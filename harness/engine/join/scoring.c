#include "harness/engine/join/scoring.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "datagen/tolerance.h"

kj_score kj_score_of(const kj_dataset_history *history) {
    const kj_preparation *done = &history->preparation;
    if (history->peaks && done->match != KJ_MATCH_SUM)
        return done->match == KJ_MATCH_MODIFIED ? KJ_SCORE_MODIFIED : KJ_SCORE_GREEDY;
    return done->jaccard ? KJ_SCORE_JACCARD : KJ_SCORE_DOT;
}

bool kj_scoring_plan(kj_scoring *scoring, const kj_join_settings *settings,
                     const kj_dataset_history *r, const kj_dataset_history *s, uint64_t dimensions,
                     kj_error *error) {
    *scoring = (kj_scoring){
        .score = kj_score_of(r),
        .tolerance = r->preparation.tolerance,
        .highest_mz = kj_mz_of_peak((uint32_t)KJ_MIN(dimensions, KJ_MAX_DIMENSION)),
        .least_matches = settings->min_matched_peaks > 1 ? settings->min_matched_peaks : 0};
    bool by_tolerance = kj_history_has_tolerance(r);
    if (by_tolerance)
        scoring->bins_a_dalton =
            KJ_BINS_A_TOLERANCE / kj_peak_reach(scoring->tolerance, KJ_USUAL_MZ);
    if (r->preparation.match == KJ_MATCH_MODIFIED && !by_tolerance)
        return kj_fail_usage(error, "--match modified needs spectra and a --tolerance");
    if (scoring->score == KJ_SCORE_MODIFIED && (r->peptides || s->peptides))
        return kj_fail_usage(error, "--match modified needs the m/z of each precursor, and "
                                    "peptides have only their masses");
    if (by_tolerance && r->preparation.jaccard)
        return kj_fail_usage(error, "--metric jaccard needs bins, and cannot go with a tolerance");
    return !by_tolerance || scoring->score != KJ_SCORE_DOT || scoring->least_matches == 0 ||
           kj_fail_usage(error, "--match sum pairs no peaks, so --min-matched-peaks has none to "
                                "count; use --match greedy");
}

bool kj_scoring_exclude(kj_scoring *scoring, kj_block pairs, uint64_t r_rows, uint64_t s_rows,
                        kj_error *error) {
    if (pairs.count != r_rows)
        return kj_fail(error, "the matrix of excluded pairs has %zu rows, and R has %" PRIu64,
                       pairs.count, r_rows);
    for (const kj_row *row = pairs.rows; row < pairs.rows + pairs.count; row++)
        if (row->nnz > 0 && row->dims[row->nnz - 1] >= s_rows)
            return kj_fail(error,
                           "the matrix of excluded pairs uses column %u (from 0), and S has "
                           "%" PRIu64 " rows",
                           row->dims[row->nnz - 1], s_rows);
    scoring->excluded = pairs;
    return true;
}

bool kj_needs_second_pass(const kj_join_settings *settings, const kj_scoring *scoring) {
    return settings->k_is_all || scoring->score != KJ_SCORE_DOT || scoring->least_matches > 0 ||
           scoring->excluded.count > 0 || kj_compares_polarities(scoring);
}

bool kj_pair_is_allowed(const kj_scoring *scoring, uint32_t r, uint32_t s) {
    if (kj_compares_polarities(scoring)) {
        char outer = scoring->sides[KJ_OUTER].polarities[r];
        char inner = scoring->sides[KJ_INNER].polarities[s];
        if ((outer == '+' && inner == '-') || (outer == '-' && inner == '+'))
            return false;
    }
    const kj_row *barred = scoring->excluded.count > 0 ? &scoring->excluded.rows[r] : NULL;
    return !barred || barred->nnz == 0 ||
           !bsearch(&s, barred->dims, barred->nnz, sizeof s, kj_by_rising_uint32);
}

/* Jaccard's is at most c / (2 - c) for the cosine c. The margin covers the rounding of the bounds'
 * weights to float32. */
double kj_least_bound(const kj_scoring *scoring, double score) {
    const double margin = 1e-6;
    if (scoring->score == KJ_SCORE_DOT || score <= 0)
        return score;
    return (scoring->score == KJ_SCORE_JACCARD ? 2 / (1 + 1 / score) : score) * (1 - margin);
}

/* Scores of whole dimensions. */

/* kj_dot without its branches, which candidates mispredict. Adding zeros changes no sum. */
static double dot_and_count(const kj_row *r, const kj_row *s, uint32_t *shared) {
    double sum = 0;
    uint32_t count = 0;
    for (size_t i = 0, j = 0; i < r->nnz && j < s->nnz;) {
        uint32_t a = r->dims[i];
        uint32_t b = s->dims[j];
        sum += (double)r->weights[i] * s->weights[j] * (a == b);
        count += a == b;
        i += a <= b;
        j += b <= a;
    }
    *shared = count;
    return sum;
}

/* Greedy matching of peaks. */

struct kj_query_peak {
    double mz, reach;
};

typedef struct kj_peak_pair {
    double product;
    uint32_t r, s; /* places in `partners` */
    size_t found;  /* how many were before it */
} peak_pair;

/* The sums and comparisons are those of matchms with S as its references, so that peaks at the very
 * end of the tolerance fall on the same side. */
static bool find_pairs(kj_pair_scorer *scorer, const kj_row *s, double shift, kj_error *error) {
    const kj_row *r = scorer->r;
    const struct kj_query_peak *peaks = scorer->peaks;
    uint32_t first = 0;
    for (uint32_t j = 0; j < s->nnz && first < r->nnz; j++) {
        double mz = kj_mz_of_peak(s->dims[j]);
        while (first < r->nnz && peaks[first].mz + shift < mz - peaks[first].reach)
            first++;
        for (uint32_t i = first; i < r->nnz && peaks[i].mz + shift <= mz + peaks[i].reach; i++) {
            size_t at = scorer->pair_count++;
            if (at == scorer->pair_capacity && !kj_reserve(&scorer->pairs, &scorer->pair_capacity,
                                                           at + 1, sizeof(peak_pair), error))
                return false;
            scorer->pairs[at] =
                (peak_pair){(double)r->weights[i] * s->weights[j], i, r->nnz + j, at};
            scorer->partners[i]++;
            scorer->partners[r->nnz + j]++;
        }
    }
    return true;
}

/* Of equal products, matchms takes the last first. */
static int by_falling_product(const void *first, const void *second) {
    const peak_pair *a = first;
    const peak_pair *b = second;
    if (a->product != b->product)
        return a->product < b->product ? 1 : -1;
    return (a->found < b->found) - (a->found > b->found);
}

/* There are mostly two or three, for which a call of qsort costs more than the matching. */
static void sort_pairs(peak_pair *pairs, size_t count) {
    enum { FEW = 64 };
    if (count > FEW)
        qsort(pairs, count, sizeof *pairs, by_falling_product);
    for (size_t i = 1; count <= FEW && i < count; i++) {
        peak_pair moved = pairs[i];
        size_t at = i;
        for (; at > 0 && by_falling_product(&moved, &pairs[at - 1]) < 0; at--)
            pairs[at] = pairs[at - 1];
        pairs[at] = moved;
    }
}

/* Most pairs have no rival for either peak, and need no sorting. */
static double take_pairs(kj_pair_scorer *scorer, uint32_t *matches) {
    peak_pair *pairs = scorer->pairs;
    uint32_t *partners = scorer->partners;
    double sum = 0;
    size_t rivals = 0;
    for (size_t at = 0; at < scorer->pair_count; at++) {
        if (partners[pairs[at].r] == 1 && partners[pairs[at].s] == 1)
            sum += pairs[at].product;
        else
            pairs[rivals++] = pairs[at];
    }
    *matches = (uint32_t)(scorer->pair_count - rivals);
    sort_pairs(pairs, rivals);
    for (size_t at = 0; at < rivals; at++) {
        if (partners[pairs[at].r] > 0 && partners[pairs[at].s] > 0) {
            partners[pairs[at].r] = partners[pairs[at].s] = 0;
            sum += pairs[at].product;
            ++*matches;
        }
    }
    return sum;
}

/* 0 without both precursors, and for a difference within the tolerance. */
static double shift_between(const kj_scoring *scoring, uint32_t r, uint32_t s) {
    const double *outer = scoring->sides[KJ_OUTER].precursors;
    const double *inner = scoring->sides[KJ_INNER].precursors;
    if (scoring->score != KJ_SCORE_MODIFIED || !outer || !inner || !kj_is_precursor(outer[r]) ||
        !kj_is_precursor(inner[s]))
        return 0;
    double shift = inner[s] - outer[r];
    return fabs(shift) > kj_peak_reach(scoring->tolerance, outer[r]) ? shift : 0;
}

/* The kernel's bound of the modified cosine counts a peak of S both as it is and shifted. This one
 * takes the better of the two, and Cauchy-Schwarz limits the use of one peak of R for several. They
 * spare most candidates the search for pairs. */

enum { CELLS = 1 << 14 };

/* The m/z may be negative. */
static uint64_t cell_of(const kj_scoring *scoring, double mz) {
    return (uint64_t)(int64_t)(mz * scoring->bins_a_dalton);
}

static void mark_cells(kj_pair_scorer *scorer, bool clear) {
    for (uint32_t i = 0; scorer->highest && scorer->r && i < scorer->r->nnz; i++) {
        struct kj_query_peak peak = scorer->peaks[i];
        double reach = peak.reach + KJ_MASS_SLACK;
        uint64_t end = cell_of(scorer->scoring, peak.mz + reach) + 1;
        for (uint64_t cell = cell_of(scorer->scoring, peak.mz - reach); cell != end; cell++) {
            float *highest = &scorer->highest[cell % CELLS];
            *highest = clear ? 0 : KJ_MAX(*highest, fabsf(scorer->r->weights[i]));
        }
    }
}

static bool may_reach(const kj_pair_scorer *scorer, const kj_row *s, double shift, double least) {
    if (!scorer->highest || fabs(shift) > 2 * scorer->scoring->highest_mz)
        return true;
    static const double if_partnered[] = {0, 1}; /* a branch here is mispredicted */
    double sum = 0;
    double squares = 0; /* of the peaks that may have a partner */
    for (uint32_t j = 0; j < s->nnz; j++) {
        double mz = kj_rough_mz_of_peak(s->dims[j]);
        float plain = scorer->highest[cell_of(scorer->scoring, mz) % CELLS];
        float shifted = scorer->highest[cell_of(scorer->scoring, mz - shift) % CELLS];
        double weight = fabsf(s->weights[j]);
        float partner = KJ_MAX(plain, shifted);
        sum += partner * weight;
        squares += weight * weight * if_partnered[partner > 0];
    }
    double bound = kj_least_bound(scorer->scoring, least);
    return sum >= bound && sqrt(squares * scorer->r_squares) >= bound;
}

static bool match_peaks(kj_pair_scorer *scorer, const kj_row *s, double least, double *score,
                        uint32_t *matches, kj_error *error) {
    double shift = shift_between(scorer->scoring, scorer->r->id, s->id);
    if (!may_reach(scorer, s, shift, least))
        return true;
    size_t peaks = (size_t)scorer->r->nnz + s->nnz + 1;
    if (!kj_reserve(&scorer->partners, &scorer->partner_capacity, peaks, sizeof(uint32_t), error))
        return false;
    memset(scorer->partners, 0, peaks * sizeof(uint32_t));
    scorer->pair_count = 0;
    if (!find_pairs(scorer, s, 0, error) || (shift != 0 && !find_pairs(scorer, s, shift, error)))
        return false;
    *score = take_pairs(scorer, matches);
    return true;
}

static bool is_of_peaks(const kj_scoring *scoring) {
    return scoring->score == KJ_SCORE_GREEDY || scoring->score == KJ_SCORE_MODIFIED;
}

bool kj_pair_scorer_take_row(kj_pair_scorer *scorer, const kj_row *r, kj_error *error) {
    mark_cells(scorer, true);
    scorer->r = r;
    scorer->r_squares = kj_squares_of(r);
    if (!is_of_peaks(scorer->scoring))
        return true;
    if (!kj_reserve(&scorer->peaks, &scorer->peak_capacity, r->nnz, sizeof *scorer->peaks, error))
        return false;
    for (uint32_t i = 0; i < r->nnz; i++) {
        double mz = kj_mz_of_peak(r->dims[i]);
        scorer->peaks[i] =
            (struct kj_query_peak){mz, kj_peak_reach(scorer->scoring->tolerance, mz)};
    }
    if (scorer->scoring->score == KJ_SCORE_MODIFIED && !scorer->highest &&
        !(scorer->highest = kj_allocate(CELLS, sizeof *scorer->highest, error)))
        return false;
    mark_cells(scorer, false);
    return true;
}

bool kj_pair_scorer_score(kj_pair_scorer *scorer, const kj_row *s, double least, double *score,
                          kj_error *error) {
    const kj_scoring *scoring = scorer->scoring;
    uint32_t matches = 0;
    *score = 0;
    if (!is_of_peaks(scoring))
        *score = dot_and_count(scorer->r, s, &matches);
    else if (!match_peaks(scorer, s, least, score, &matches, error))
        return false;
    if (matches < scoring->least_matches)
        *score = 0;
    if (scoring->score == KJ_SCORE_JACCARD && *score > 0)
        *score /= scorer->r_squares + kj_squares_of(s) - *score;
    return true;
}

void kj_pair_scorer_release(kj_pair_scorer *scorer) {
    free(scorer->peaks);
    free(scorer->highest);
    free(scorer->pairs);
    free(scorer->partners);
}
