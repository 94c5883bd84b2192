/* The inner loops in plain C. Those of fixed length suit the compiler's own vectoriser, which
 * turns them into SSE2 or NEON. */
#include <string.h>

#include "kernels/base/memory.h"
#include "kernels/tuned/simd.h"

enum { HALF = KJ_GROUP / 2 };

static double sum_of_squares(const float *weights, size_t count) {
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t j = 0; j < 4; j++)
            sums[j] += (double)weights[i + j] * weights[i + j];
    for (; i < count; i++)
        sums[0] += (double)weights[i] * weights[i];
    return sums[0] + sums[1] + sums[2] + sums[3];
}

static double dot(const kj_row *r, const kj_row *s, uint64_t *multiply_adds) {
    double sum = 0;
    for (size_t i = 0, j = 0; i < r->nnz && j < s->nnz;) {
        uint32_t r_dim = r->dims[i];
        uint32_t s_dim = s->dims[j];
        if (r_dim == s_dim) {
            sum += (double)r->weights[i] * s->weights[j];
            ++*multiply_adds;
        }
        i += r_dim <= s_dim;
        j += s_dim <= r_dim;
    }
    return sum;
}

static uint16_t high_product(uint16_t a, uint16_t b) {
    return (uint16_t)((uint32_t)a * b >> 16);
}

static void add_dense(uint16_t *sums, kj_dense_view dense, kj_terms terms) {
    for (size_t first = 0; first < dense.lanes; first += KJ_GROUP) {
        uint16_t group[KJ_GROUP];
        memcpy(group, sums + first, sizeof group);
        for (size_t i = 0; i < terms.count; i++) {
            uint16_t words[HALF];
            memcpy(words, dense.bytes + terms.columns[i] * dense.lanes + first, sizeof words);
            uint16_t weight = terms.weights[i];
#pragma GCC unroll 4
            for (size_t j = 0; j < HALF; j++) {
                group[j] += high_product((uint16_t)(words[j] << 8), weight);
                group[HALF + j] += high_product(words[j], weight);
            }
        }
        memcpy(sums + first, group, sizeof group);
    }
}

static size_t add_lists(uint16_t *sums, kj_lists_view lists, kj_terms terms) {
    size_t postings = 0;
    for (size_t i = 0; i < terms.count; i++) {
        const uint32_t *posting = lists.postings + lists.starts[terms.columns[i]];
        const uint32_t *end = lists.postings + lists.starts[terms.columns[i] + 1];
        uint16_t weight = terms.weights[i];
        postings += (size_t)(end - posting);
        for (; posting < end; posting++)
            sums[(size_t)(*posting >> 16) - 1] +=
                (uint16_t)(high_product((uint16_t)*posting, weight) + 1);
    }
    return postings;
}

static size_t collect(uint16_t *sums, size_t lanes, uint16_t cut, bool keep_rest,
                      uint32_t *candidates) {
    size_t count = 0;
    for (size_t first = 0; first < lanes; first += KJ_GROUP) {
        uint16_t *group = sums + first;
        uint16_t reached = 0;
        for (size_t j = 0; j < KJ_GROUP; j++)
            reached |= group[j] >= cut ? 0xFFFF : 0;
        for (size_t j = 0; reached && j < KJ_GROUP; j++) {
            if (group[j] >= cut) {
                candidates[count++] = kj_candidate(group[j], first + j);
                group[j] = 0;
            }
        }
    }
    if (!keep_rest)
        memset(sums, 0, lanes * sizeof *sums);
    return count;
}

static size_t collect_exact(double *sums, size_t lanes, double cut, uint32_t *found) {
    size_t count = 0;
    for (size_t lane = 0; lane < lanes; lane++) {
        if (sums[lane] >= cut)
            found[count++] = (uint32_t)lane;
        else
            sums[lane] = 0;
    }
    return count;
}

const kj_simd kj_simd_plain = {
    .costs =
        {.dense_group = 12, .scan_group = 20, .list_start = 25, .posting = 2.5, .merge_step = 7},
    .sum_of_squares = sum_of_squares,
    .dot = dot,
    .add_dense = add_dense,
    .add_lists = add_lists,
    .collect = collect,
    .collect_exact = collect_exact,
};

const kj_simd *kj_simd_for(kj_isa isa) {
#if defined(__x86_64__)
    if (isa == KJ_ISA_AVX512)
        return &kj_simd_avx512;
    if (isa == KJ_ISA_AVX2)
        return &kj_simd_avx2;
#endif
    (void)isa;
    return &kj_simd_plain;
}
