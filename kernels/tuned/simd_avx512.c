/* The inner loops for AVX-512 (F, BW and VL). */
#include "kernels/tuned/stage.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define AVX512 __attribute__((target("avx512f,avx512bw,avx512vl,bmi,bmi2,popcnt")))
#define INLINED static inline __attribute__((always_inline))

AVX512 INLINED __mmask16 first_of_16(size_t count) {
    return (__mmask16)_bzhi_u32(0xFFFF, count < 16 ? (uint32_t)count : 16);
}

AVX512 static double sum_of_squares(const float *weights, size_t count) {
    __m512d low_sums = _mm512_setzero_pd();
    __m512d high_sums = low_sums;
    for (size_t i = 0; i < count; i += 16) {
        __mmask16 present = first_of_16(count - i);
        __m512 sixteen = _mm512_maskz_loadu_ps(present, weights + i);
        __m512d low = _mm512_cvtps_pd(_mm512_castps512_ps256(sixteen));
        __m512d high =
            _mm512_cvtps_pd(_mm256_castpd_ps(_mm512_extractf64x4_pd(_mm512_castps_pd(sixteen), 1)));
        low_sums = _mm512_fmadd_pd(low, low, low_sums);
        high_sums = _mm512_fmadd_pd(high, high, high_sums);
    }
    return _mm512_reduce_add_pd(_mm512_add_pd(low_sums, high_sums));
}

/* Which of `dims` are among the sixteen at `others`. */
AVX512 INLINED __mmask16 among_16(__m512i dims, const uint32_t *others) {
    __mmask16 absent[2] = {0xFFFF, 0xFFFF};
#pragma GCC unroll 16
    for (size_t i = 0; i < 16; i++)
        absent[i % 2] =
            _mm512_mask_cmpneq_epu32_mask(absent[i % 2], dims, _mm512_set1_epi32((int)others[i]));
    return (__mmask16) ~(absent[0] & absent[1]);
}

/* A merge that compares sixteen features of r with sixteen of s in each step. */
AVX512 static double dot(const kj_row *r, const kj_row *s, uint64_t *multiply_adds) {
    double sum = 0;
    uint64_t products = 0;
    _Alignas(64) uint32_t r_block[16];
    for (size_t i = 0, j = 0; i < r->nnz && j < s->nnz;) {
        __m512i r_dims =
            _mm512_mask_loadu_epi32(_mm512_set1_epi32(-1), first_of_16(r->nnz - i), r->dims + i);
        __m512i s_dims =
            _mm512_mask_loadu_epi32(_mm512_set1_epi32(-2), first_of_16(s->nnz - j), s->dims + j);
        const uint32_t *r_at = r->dims + i;
        if (i + 16 > r->nnz) {
            _mm512_store_si512(r_block, r_dims);
            r_at = r_block;
        }
        for (uint32_t shared = among_16(s_dims, r_at); shared; shared &= shared - 1, products++) {
            size_t in_s = j + _tzcnt_u32(shared);
            __mmask16 same = _mm512_cmpeq_epu32_mask(r_dims, _mm512_set1_epi32((int)s->dims[in_s]));
            sum += (double)r->weights[i + _tzcnt_u32(same)] * s->weights[in_s];
        }
        uint32_t r_last = r->dims[i + 16 < r->nnz ? i + 15 : r->nnz - 1];
        uint32_t s_last = s->dims[j + 16 < s->nnz ? j + 15 : s->nnz - 1];
        i += 16 * (size_t)(r_last <= s_last);
        j += 16 * (size_t)(s_last <= r_last);
    }
    *multiply_adds += products;
    return sum;
}

/* `groups` is a constant, so that the sums stay in registers. */
AVX512 INLINED void add_dense_groups(uint16_t *sums, const uint8_t *bytes, size_t lanes,
                                     kj_terms terms, size_t groups) {
    __m512i held[8];
#pragma GCC unroll 8
    for (size_t half = 0; half < 2 * groups; half++)
        held[half] = _mm512_load_si512(sums + 32 * half);
#pragma GCC unroll 2
    for (size_t i = 0; i < terms.count; i++) {
        const uint8_t *column = bytes + terms.columns[i] * lanes;
        __m512i weight = _mm512_set1_epi16((short)terms.weights[i]);
#pragma GCC unroll 4
        for (size_t group = 0; group < groups; group++) {
            __m512i words = _mm512_load_si512(column + KJ_GROUP * group);
            __m512i *pair = held + 2 * group;
            pair[0] =
                _mm512_add_epi16(pair[0], _mm512_mulhi_epu16(_mm512_slli_epi16(words, 8), weight));
            pair[1] = _mm512_add_epi16(pair[1], _mm512_mulhi_epu16(words, weight));
        }
    }
#pragma GCC unroll 8
    for (size_t half = 0; half < 2 * groups; half++)
        _mm512_store_si512(sums + 32 * half, held[half]);
}

AVX512 static void add_dense(uint16_t *sums, kj_dense_view dense, kj_terms terms) {
    size_t first = 0;
    for (; first + 4 * KJ_GROUP <= dense.lanes; first += 4 * KJ_GROUP)
        add_dense_groups(sums + first, dense.bytes + first, dense.lanes, terms, 4);
    for (; first + 2 * KJ_GROUP <= dense.lanes; first += 2 * KJ_GROUP)
        add_dense_groups(sums + first, dense.bytes + first, dense.lanes, terms, 2);
    if (first < dense.lanes)
        add_dense_groups(sums + first, dense.bytes + first, dense.lanes, terms, 1);
}

AVX512 INLINED void stage_16(uint32_t *stage, const uint32_t *postings, __m512i multiplier) {
    __m512i products = _mm512_mulhi_epu16(_mm512_loadu_si512(postings), multiplier);
    _mm512_storeu_si512(stage, _mm512_add_epi32(products, _mm512_set1_epi32(1)));
}

AVX512 static size_t add_lists(uint16_t *sums, kj_lists_view lists, kj_terms terms) {
    size_t added = 0;
    size_t staged = 0;
    for (size_t i = 0; i < terms.count; i++) {
        if (i + KJ_LISTS_AHEAD < terms.count) {
            const uint32_t *ahead =
                lists.postings + lists.starts[terms.columns[i + KJ_LISTS_AHEAD]];
            __builtin_prefetch(ahead);
            __builtin_prefetch(ahead + 16);
            __builtin_prefetch(ahead + 32);
        }
        const uint32_t *start = lists.starts + terms.columns[i];
        const uint32_t *postings = lists.postings + start[0];
        size_t length = start[1] - start[0];
        __m512i multiplier = _mm512_set1_epi32(kj_posting_multiplier(terms.weights[i]));
        size_t done = 0;
        do {
            stage_16(lists.stage + staged + done, postings + done, multiplier);
            stage_16(lists.stage + staged + done + 16, postings + done + 16, multiplier);
        } while ((done += 32) < length);
        staged += length;
        if (staged >= KJ_STAGE_FLUSH || i + 1 == terms.count) {
            kj_add_staged(sums, lists.stage, staged);
            added += staged;
            staged = 0;
        }
    }
    return added;
}

AVX512 static size_t collect(uint16_t *sums, size_t lanes, uint16_t cut, bool keep_rest,
                             uint32_t *candidates) {
    __m512i cuts = _mm512_set1_epi16((short)cut);
    size_t count = 0;
    for (size_t first = 0; first < lanes; first += KJ_GROUP) {
        __m512i low = _mm512_load_si512(sums + first);
        __m512i high = _mm512_load_si512(sums + first + 32);
        if (__builtin_expect(_mm512_cmpge_epu16_mask(_mm512_max_epu16(low, high), cuts) != 0, 0)) {
            uint64_t reached = _mm512_cmpge_epu16_mask(low, cuts) |
                               (uint64_t)_mm512_cmpge_epu16_mask(high, cuts) << 32;
            for (; reached; reached &= reached - 1) {
                size_t lane = first + _tzcnt_u64(reached);
                candidates[count++] = kj_candidate(sums[lane], lane);
                sums[lane] = 0;
            }
        }
        if (!keep_rest) {
            _mm512_store_si512(sums + first, _mm512_setzero_si512());
            _mm512_store_si512(sums + first + 32, _mm512_setzero_si512());
        }
    }
    return count;
}

AVX512 static size_t collect_exact(double *sums, size_t lanes, double cut, uint32_t *found) {
    __m512d cuts = _mm512_set1_pd(cut);
    __m256i numbers = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    size_t count = 0;
    for (size_t first = 0; first < lanes; first += 8) {
        __m512d eight = _mm512_load_pd(sums + first);
        __mmask8 reached = _mm512_cmp_pd_mask(eight, cuts, _CMP_GE_OQ);
        _mm512_store_pd(sums + first, _mm512_maskz_mov_pd(reached, eight));
        _mm256_storeu_si256((__m256i_u *)(found + count),
                            _mm256_maskz_compress_epi32(reached, numbers));
        count += (size_t)_mm_popcnt_u32(reached);
        numbers = _mm256_add_epi32(numbers, _mm256_set1_epi32(8));
    }
    return count;
}

const kj_simd kj_simd_avx512 = {
    .costs = {.dense_group = 3, .scan_group = 3, .list_start = 14, .posting = 1.7, .merge_step = 2},
    .sum_of_squares = sum_of_squares,
    .dot = dot,
    .add_dense = add_dense,
    .add_lists = add_lists,
    .collect = collect,
    .collect_exact = collect_exact,
};
#endif
