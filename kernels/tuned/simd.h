/* The inner loops of `tuned`, once for each instruction set. All versions give the same values,
 * except for the rounding of sum_of_squares. simd_plain.c is the one to read. */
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

/* Some features of a row of R, with 16-bit weights. */
typedef struct {
    const uint32_t *columns;
    const uint16_t *weights;
    size_t count;
} kj_terms;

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

static inline uint32_t kj_candidate(uint32_t sum, size_t lane) {
    return sum << 16 | (uint32_t)lane;
}

static inline size_t kj_candidate_lane(uint32_t candidate) {
    return candidate & 0xFFFF;
}

/* Rough processor cycles, for the plan. They steer speed and never a result. */
typedef struct {
    double dense_group; /* one dense column, one group */
    double scan_group;  /* collect, one group */
    double list_start;  /* one list, apart from its postings */
    double posting;
    double merge_step; /* dot, one feature of either row */
} kj_simd_costs;

typedef struct {
    kj_simd_costs costs;

    double (*sum_of_squares)(const float *weights, size_t count);

    /* kj_dot, to the bit. Adds its products to *multiply_adds. */
    double (*dot)(const kj_row *r, const kj_row *s, uint64_t *multiply_adds);

    /* sums[lane] += weight * word >> 16, where the lane's byte is the high byte of `word`. The low
     * byte is 0 in a group's first half, and the neighbouring byte in its second. */
    void (*add_dense)(uint16_t *sums, kj_dense_view dense, kj_terms terms);

    /* sums[lane] += (weight * the posting's weight >> 16) + 1. Returns the number of postings. */
    size_t (*add_lists)(uint16_t *sums, kj_lists_view lists, kj_terms terms);

    /* Writes a kj_candidate for each sum that reaches `cut`, which is at least 1, in lane order.
     * Clears every sum, or with `keep_rest` only those. Returns their number. */
    size_t (*collect)(uint16_t *sums, size_t lanes, uint16_t cut, bool keep_rest,
                      uint32_t *candidates);

    /* The same for exact sums and a cut above 0: writes lanes, and clears all the other sums. */
    size_t (*collect_exact)(double *sums, size_t lanes, double cut, uint32_t *found);
} kj_simd;

extern const kj_simd kj_simd_plain;
const kj_simd *kj_simd_for(kj_isa isa);

#if defined(__x86_64__)
extern const kj_simd kj_simd_avx2, kj_simd_avx512;
#endif

#endif
