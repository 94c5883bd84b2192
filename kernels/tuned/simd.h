/* The inner loops of `tuned`, once for each instruction set. simd_plain.c is the one to read. */
#ifndef KJ_TUNED_SIMD_H
#define KJ_TUNED_SIMD_H

#include "kernels/kernel.h"

/* A lane is one row of a tile. Tiles are padded to whole groups, which start on 64-byte lines. */
enum {
    KJ_GROUP = 64,
    KJ_MOST_LANES = 16384,
    KJ_POSTINGS_SLACK = 64, /* readable items after the last posting */
    KJ_STAGE_FLUSH = 1024,
    KJ_STAGE_ITEMS = KJ_STAGE_FLUSH + KJ_MOST_LANES + KJ_POSTINGS_SLACK,
};

/* The terms of a row of R on columns that have lists, each made by kj_term. */
typedef struct {
    const uint32_t *items;
    size_t count;
} kj_terms;

/* Its terms on dense columns. Terms of nearly equal weight form a run, whose columns are added up
 * as bytes and multiplied once. A run is its weight, then its columns; runs of one length follow
 * each other, the shortest first. */
enum { KJ_RUN_KINDS = 3 };
typedef struct {
    const uint16_t *words;
    uint16_t counts[KJ_RUN_KINDS];
} kj_runs;

static inline size_t kj_run_length(size_t kind) {
    return kind == 0 ? 1 : kind == 1 ? 3 : 8;
}

/* `weight` is a multiple of KJ_TERM_STEP. */
enum { KJ_TERM_STEP = 8, KJ_MOST_COLUMNS = (1 << 19) - 1 };
static inline uint32_t kj_term(uint32_t column, uint32_t weight) {
    return column << 13 | weight / KJ_TERM_STEP;
}

static inline uint32_t kj_term_column(uint32_t term) {
    return term >> 13;
}

static inline uint16_t kj_term_weight(uint32_t term) {
    return (uint16_t)(term * KJ_TERM_STEP);
}

/* Column c is the `lanes` bytes at c * lanes, each group in the order of kj_dense_position. */
typedef struct {
    const uint8_t *bytes;
    size_t lanes;
} kj_dense_view;

/* Column c is postings[starts[c]] up to postings[starts[c + 1]], each made by kj_posting. */
typedef struct {
    const uint32_t *starts;
    const uint32_t *postings;
    uint32_t *stage; /* room for KJ_STAGE_ITEMS */
} kj_lists_view;

/* A group's first half takes the low bytes of 32 words, its second half the high bytes. */
static inline size_t kj_dense_position(size_t lane) {
    return lane / KJ_GROUP * KJ_GROUP + lane % 32 * 2 + lane / 32 % 2;
}

/* The lane is stored plus one: the high half of its product with 0xFFFF is then the lane, so one
 * 16-bit vector multiply scales the weights and keeps the lanes. */
static inline uint32_t kj_posting(uint32_t lane, uint32_t weight) {
    return (lane + 1) << 16 | weight;
}

static inline size_t kj_posting_lane(uint32_t posting) {
    return (size_t)(posting >> 16) - 1;
}

static inline uint32_t kj_candidate(uint32_t sum, size_t lane) {
    return sum << 16 | (uint32_t)lane;
}

static inline size_t kj_candidate_lane(uint32_t candidate) {
    return candidate & 0xFFFF;
}

/* Rough processor cycles, for the plan. They steer speed and never a result. */
typedef struct {
    double dense_term; /* one dense column, one group */
    double dense_run;  /* the multiply of one run, one group */
    double scan_group; /* collect, one group */
    double list_start; /* one list, apart from its postings */
    double posting;
    double merge_step; /* dot, one feature of either row */
} kj_simd_costs;

typedef struct {
    kj_simd_costs costs;

    double (*sum_of_squares)(const float *weights, size_t count);

    /* kj_dot, to the bit. Adds its products to *multiply_adds. */
    double (*dot)(const kj_row *r, const kj_row *s, uint64_t *multiply_adds);

    /* For each run, sums[lane] += weight * word >> 16, stopping at 65535. The sum of the lane's
     * bytes is the high byte of `word`; the low byte is 0 in a group's first half, and the
     * neighbouring sum in its second. With `apart`, or in groups near one where bytes overflow,
     * each column is multiplied alone. Returns the number of lanes that overflow made it do again.
     */
    size_t (*add_dense)(uint16_t *sums, kj_dense_view dense, kj_runs runs, bool apart);

    /* sums[lane] += (weight * the posting's weight >> 16) + 1. Returns the number of postings. */
    size_t (*add_lists)(uint16_t *sums, kj_lists_view lists, kj_terms terms);

    /* Writes a kj_candidate for each sum that reaches `cut`, which is at least 1, in lane order.
     * Clears every sum, or with `keep_rest` only those. Returns their number. */
    size_t (*collect)(uint16_t *sums, size_t lanes, uint16_t cut, bool keep_rest,
                      uint32_t *candidates);

    /* maxima[i] = the largest of sums[i], sums[i + count] and so on. `count` is whole groups. */
    void (*fold_maxima)(const uint16_t *sums, size_t lanes, uint16_t *maxima, size_t count);

    /* sums[lanes[i]] += weight * weights[i]. No lane occurs twice. */
    void (*add_exact)(double *sums, const uint16_t *lanes, const float *weights, size_t count,
                      double weight);

    /* Like collect, for exact sums and a cut above 0: writes lanes, and clears all the other sums.
     */
    size_t (*collect_exact)(double *sums, size_t lanes, double cut, uint32_t *found);
} kj_simd;

extern const kj_simd kj_simd_plain;
const kj_simd *kj_simd_for(kj_isa isa);

#if defined(__x86_64__)
extern const kj_simd kj_simd_avx2, kj_simd_avx512;
#endif

#endif
