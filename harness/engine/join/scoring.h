/* Final scores, and filters on pairs. Kernels see neither: they join rows whose dot product is at
 * least the final score (bounds.c), and the second pass scores their candidates (scoring.c). */
#ifndef KJ_JOIN_SCORING_H
#define KJ_JOIN_SCORING_H

#include "harness/engine/join/settings.h"
#include "harness/engine/storage/pairing.h"

typedef enum { KJ_SCORE_DOT, KJ_SCORE_JACCARD, KJ_SCORE_GREEDY, KJ_SCORE_MODIFIED } kj_score;

/* The score that rows with this history ask for. */
kj_score kj_score_of(const kj_dataset_history *history);

/* By the id of a row. Either may be NULL, which states nothing. */
typedef struct {
    const double *precursors; /* one that is not above 0 is none */
    const char *polarities;   /* a text, of what kj_polarity_sign gives */
} kj_row_traits;

/* Zeros are the dot product, with no filter. It owns nothing. */
typedef struct {
    kj_score score;
    kj_tolerance tolerance; /* for the scores of peaks */
    double bins_a_dalton;   /* likewise, for bounds */
    double highest_mz;      /* likewise; only speed depends on it */
    uint32_t least_matches; /* of peaks, or else of dimensions; 0 asks for nothing */
    kj_row_traits sides[2]; /* by kj_role */
    kj_block excluded;      /* empty, or for each row of R the ids of S that it must not meet */
} kj_scoring;

/* Sets all but the traits and the excluded pairs, for matched sides whose dimensions lie below
 * `dimensions`. Refuses what their rows cannot give. */
bool kj_scoring_plan(kj_scoring *scoring, const kj_join_settings *settings,
                     const kj_dataset_history *r, const kj_dataset_history *s, uint64_t dimensions,
                     kj_error *error);

/* Takes them as the excluded pairs, unless they do not fit the sides. */
bool kj_scoring_exclude(kj_scoring *scoring, kj_block pairs, uint64_t r_rows, uint64_t s_rows,
                        kj_error *error);

/* Whether a kernel's k best rows are only candidates for the result. */
bool kj_needs_second_pass(const kj_join_settings *settings, const kj_scoring *scoring);

static inline bool kj_compares_polarities(const kj_scoring *scoring) {
    return scoring->sides[KJ_OUTER].polarities && scoring->sides[KJ_INNER].polarities;
}

/* Bounds put peaks into bins of one width, a part of the tolerance. More make them tighter, and the
 * rows of R longer. For a tolerance in ppm, the width suits a usual m/z. */
enum { KJ_BINS_A_TOLERANCE = 2, KJ_USUAL_MZ = 400 };

/* In daltons. It covers the rounding of differences between masses. */
#define KJ_MASS_SLACK 1e-6

/* The square of a row's norm, summed as a score is. */
static inline double kj_squares_of(const kj_row *row) {
    double sum = 0;
    for (uint32_t i = 0; i < row->nnz; i++)
        sum += (double)row->weights[i] * row->weights[i];
    return sum;
}

/* Whether the polarities and the excluded pairs let these two meet. */
bool kj_pair_is_allowed(const kj_scoring *scoring, uint32_t r, uint32_t s);

/* No pair with a lower bound has this final score. */
double kj_least_bound(const kj_scoring *scoring, double score);

/* One thread's room for scoring a row of R against others. Set `scoring` and zero the rest. */
typedef struct {
    const kj_scoring *scoring;
    const kj_row *r;
    double r_squares;
    struct kj_query_peak *peaks; /* of that row */
    float *highest; /* for the modified cosine: of those peaks near each cell of m/z, hashed */
    struct kj_peak_pair *pairs;
    uint32_t *partners; /* how many each peak of both rows has */
    size_t peak_capacity, pair_count, pair_capacity, partner_capacity;
} kj_pair_scorer;

bool kj_pair_scorer_take_row(kj_pair_scorer *scorer, const kj_row *r, kj_error *error);

/* Gives 0 for a pair with too few matches, and may for one that scores under `least`. */
bool kj_pair_scorer_score(kj_pair_scorer *scorer, const kj_row *s, double least, double *score,
                          kj_error *error);
void kj_pair_scorer_release(kj_pair_scorer *scorer);

/* What a kernel gets in place of a block of rows. Starts zeroed. */
typedef struct {
    kj_row *rows;
    size_t count, row_capacity;
    uint32_t *dims;
    float *weights;
    size_t entry_capacity;
} kj_bound_rows;

/* Replaces `*block` by its bounds, unless the score is the dot product. Those are valid until the
 * next call, and no longer than the block. */
bool kj_bound_rows_make(kj_bound_rows *bounds, const kj_scoring *scoring, kj_role role,
                        kj_block *block, int threads, kj_error *error);
void kj_bound_rows_release(kj_bound_rows *bounds);

/* About what the bounds of a row of R take, for each of its entries. */
size_t kj_bound_bytes_per_entry(const kj_scoring *scoring);

#endif
