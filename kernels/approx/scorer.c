#include "kernels/approx/scorer.h"

#include <string.h>

#include "base/memory.h"
#include "kernels/tuned/prefetch.h"

enum { MOST_SPREAD = 1 << 18, LINE = 16 };

uint32_t kj_extent_of(kj_block queries) {
    uint32_t extent = 0;
    for (const kj_row *row = queries.rows; row < queries.rows + queries.count; row++)
        if (row->nnz > 0)
            extent = KJ_MAX(extent, row->dims[row->nnz - 1] + 1);
    return extent;
}

size_t kj_scorer_bytes(uint32_t extent) {
    return extent <= MOST_SPREAD ? extent * sizeof(float) : sizeof(kj_rescorer);
}

bool kj_scorer_open(kj_context *context, kj_scorer *self, uint32_t extent) {
    void *memory = context->allocate(context, kj_scorer_bytes(extent), 1);
    *self = extent <= MOST_SPREAD ? (kj_scorer){.by_dimension = memory,
                                                .extent = extent,
                                                .sieving = context->isa == KJ_ISA_AVX512}
                                  : (kj_scorer){.rescorer = memory};
    return memory != NULL;
}

void kj_scorer_close(kj_context *context, kj_scorer *self) {
    context->release(context, self->by_dimension);
    context->release(context, self->rescorer);
    *self = (kj_scorer){0};
}

void kj_scorer_take(kj_scorer *self, const kj_row *query) {
    if (self->rescorer) {
        kj_rescorer_take(self->rescorer, query);
        return;
    }
    float *by_dimension = self->by_dimension;
    kj_row old = self->query ? *self->query : (kj_row){0};
#pragma GCC unroll 4
    for (size_t i = 0; i < old.nnz; i++)
        by_dimension[old.dims[i]] = 0;
    kj_row own = *query;
#pragma GCC unroll 4
    for (size_t i = 0; i < own.nnz; i++)
        by_dimension[own.dims[i]] = own.weights[i];
    self->query = query;
    if (!self->sieving)
        return;
    memset(self->sieve, 0, sizeof self->sieve);
    for (size_t i = 0; i < own.nnz; i++)
        self->sieve[own.dims[i] % KJ_SIEVE_BITS / 32] |= 1u << own.dims[i] % 32;
}

static inline void prefetch_line(const kj_row *row, size_t at) {
    kj_prefetch(row->dims + KJ_MIN(at, row->nnz));
    kj_prefetch(row->weights + KJ_MIN(at, row->nnz));
}

static inline double add_products(double sum, const float *by_dimension, const uint32_t *dims,
                                  const float *weights, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum += (double)by_dimension[dims[i]] * weights[i];
    return sum;
}

static double score_all(const kj_scorer *self, kj_row row, kj_row ahead) {
    while (row.nnz > 0 && row.dims[row.nnz - 1] >= self->extent)
        row.nnz--;
    double sum = 0;
    size_t at = 0;
    for (; at < row.nnz; at += LINE) {
        prefetch_line(&ahead, at);
        sum = add_products(sum, self->by_dimension, row.dims + at, row.weights + at,
                           KJ_MIN(row.nnz - at, LINE));
    }
    prefetch_line(&ahead, at);
    return sum;
}

#if defined(__x86_64__)
#include <immintrin.h>

#include "kernels/tuned/mask.h"

/* The sieve fits eight registers. Each add must wait for the one before, so it pays to drop most of
 * the features that the query lacks. */
__attribute__((target("avx512f,popcnt"))) static double score_sieved(const kj_scorer *self,
                                                                     kj_row row, kj_row ahead) {
    enum { PART = 512 };
    __m512i sieve[8];
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; i++)
        sieve[i] = _mm512_loadu_si512(self->sieve + i * LINE);
    __m512i extent = _mm512_set1_epi32((int)self->extent);
    double sum = 0;
    size_t at = 0;
    while (at < row.nnz) {
        uint32_t dims[PART];
        float weights[PART];
        size_t kept = 0;
        for (; at < row.nnz && kept <= PART - LINE; at += LINE) {
            prefetch_line(&ahead, at);
            __mmask16 valid = (__mmask16)((1u << KJ_MIN(row.nnz - at, LINE)) - 1);
            __m512i some = _mm512_maskz_loadu_epi32(valid, row.dims + at);
            __m512i word = _mm512_srli_epi32(some, 5);
            __mmask16 odd = _mm512_test_epi32_mask(some, _mm512_set1_epi32(KJ_SIEVE_BITS / 4));
            __mmask16 upper = _mm512_test_epi32_mask(some, _mm512_set1_epi32(KJ_SIEVE_BITS / 2));
            __m512i halves[2];
#pragma GCC unroll 2
            for (size_t i = 0; i < 2; i++)
                halves[i] = _mm512_mask_blend_epi32(
                    odd, _mm512_permutex2var_epi32(sieve[4 * i], word, sieve[4 * i + 1]),
                    _mm512_permutex2var_epi32(sieve[4 * i + 2], word, sieve[4 * i + 3]));
            __m512i bits =
                _mm512_rorv_epi32(_mm512_mask_blend_epi32(upper, halves[0], halves[1]), some);
            __mmask16 passed = _mm512_mask_test_epi32_mask(
                _mm512_mask_cmplt_epu32_mask(valid, some, extent), bits, _mm512_set1_epi32(1));
            _mm512_storeu_si512(dims + kept, _mm512_maskz_compress_epi32(passed, some));
            _mm512_storeu_ps(
                weights + kept,
                _mm512_maskz_compress_ps(passed, _mm512_maskz_loadu_ps(valid, row.weights + at)));
            KJ_SETTLE_MASK(passed);
            kept += (size_t)__builtin_popcount(passed);
        }
        sum = add_products(sum, self->by_dimension, dims, weights, kept);
    }
    prefetch_line(&ahead, at);
    return sum;
}
#endif

double kj_score(const kj_scorer *self, const kj_row *document, const kj_row *ahead) {
    if (self->rescorer) {
        kj_prefetch_row(ahead, true);
        return kj_rescore(self->rescorer, document, &(uint64_t){0});
    }
#if defined(__x86_64__)
    if (self->sieving)
        return score_sieved(self, *document, *ahead);
#endif
    return score_all(self, *document, *ahead);
}
