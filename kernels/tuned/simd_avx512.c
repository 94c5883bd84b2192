/* The inner loops for AVX-512 (F, BW and VL). */
#include "kernels/tuned/simd_shared.h"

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

/* For each of `dims`, the first of 32 ascending values that is not below it, or else the last. */
AVX512 INLINED __m512i search_32(__m512i low, __m512i high, __m512i dims) {
    __m512i at = _mm512_setzero_si512();
#pragma GCC unroll 5
    for (int step = 16; step > 0; step /= 2) {
        __m512i probe =
            _mm512_permutex2var_epi32(low, _mm512_add_epi32(at, _mm512_set1_epi32(step - 1)), high);
        at = _mm512_mask_add_epi32(at, _mm512_cmplt_epu32_mask(probe, dims), at,
                                   _mm512_set1_epi32(step));
    }
    return at;
}

INLINED double add_products(double sum, const float *a, const float *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum += (double)a[i] * b[i];
    return sum;
}

/* A merge that looks up 16 features of s among 32 of r in each step, and lines up the weights of
 * the shared ones, without a branch on the data. */
AVX512 static double dot(const kj_row *r, const kj_row *s, uint64_t *multiply_adds) {
    enum { LINED_UP = 256 };
    float of_r[LINED_UP + 16];
    float of_s[LINED_UP + 16];
    size_t count = 0;
    double sum = 0;
    __m512i past_end = _mm512_set1_epi32(-1);
    for (size_t i = 0, j = 0; i < r->nnz && j < s->nnz;) {
        size_t r_left = r->nnz - i < 32 ? r->nnz - i : 32;
        size_t s_left = s->nnz - j < 16 ? s->nnz - j : 16;
        size_t upper =
            i + 16 * (size_t)(r_left > 16); /* stays inside the row when there is no upper half */
        uint32_t in_r = _bzhi_u32(UINT32_MAX, (uint32_t)r_left);
        __mmask16 in_s = first_of_16(s_left);
        __m512i low = _mm512_mask_loadu_epi32(past_end, (__mmask16)in_r, r->dims + i);
        __m512i high = _mm512_mask_loadu_epi32(past_end, (__mmask16)(in_r >> 16), r->dims + upper);
        __m512i dims = _mm512_maskz_loadu_epi32(in_s, s->dims + j);
        __m512i at = search_32(low, high, dims);
        __mmask16 shared =
            _mm512_mask_cmpeq_epu32_mask(in_s, _mm512_permutex2var_epi32(low, at, high), dims);
        __m512 weights = _mm512_permutex2var_ps(
            _mm512_maskz_loadu_ps((__mmask16)in_r, r->weights + i), at,
            _mm512_maskz_loadu_ps((__mmask16)(in_r >> 16), r->weights + upper));
        _mm512_storeu_ps(of_r + count, _mm512_maskz_compress_ps(shared, weights));
        _mm512_storeu_ps(of_s + count, _mm512_maskz_compress_ps(
                                           shared, _mm512_maskz_loadu_ps(in_s, s->weights + j)));
        count += (size_t)_mm_popcnt_u32(shared);
        if (count >= LINED_UP) {
            sum = add_products(sum, of_r, of_s, count);
            *multiply_adds += count;
            count = 0;
        }
        uint32_t r_last = r->dims[i + r_left - 1];
        uint32_t s_last = s->dims[j + s_left - 1];
        i += 32 * (size_t)(r_last <= s_last);
        j += 16 * (size_t)(s_last <= r_last);
    }
    *multiply_adds += count;
    return add_products(sum, of_r, of_s, count);
}

/* `length` and `groups` are constants, so that everything stays in registers. */
AVX512 INLINED void add_run(__m512i *held, __m512i *most, const uint8_t *bytes, size_t lanes,
                            uint16_t run_weight, const uint16_t *columns, size_t length,
                            size_t groups) {
    __m512i totals[4];
#pragma GCC unroll 8
    for (size_t i = 0; i < length; i++) {
        const uint8_t *column = bytes + columns[i] * lanes;
#pragma GCC unroll 4
        for (size_t group = 0; group < groups; group++) {
            __m512i more = _mm512_load_si512(column + KJ_GROUP * group);
            totals[group] = i == 0 ? more : _mm512_adds_epu8(totals[group], more);
        }
    }
    __m512i weight = _mm512_set1_epi16((short)run_weight);
#pragma GCC unroll 4
    for (size_t group = 0; group < groups; group++) {
        __m512i *pair = held + 2 * group;
        if (length > 1)
            *most = _mm512_max_epu8(*most, totals[group]);
        pair[0] = _mm512_adds_epu16(
            pair[0], _mm512_mulhi_epu16(_mm512_slli_epi16(totals[group], 8), weight));
        pair[1] = _mm512_adds_epu16(pair[1], _mm512_mulhi_epu16(totals[group], weight));
    }
}

/* Returns false, with the sums unchanged, if bytes overflow. */
AVX512 INLINED bool add_dense_groups(uint16_t *sums, const uint8_t *bytes, size_t lanes,
                                     kj_runs runs, bool apart, size_t groups) {
    __m512i held[8];
    __m512i most = _mm512_setzero_si512();
#pragma GCC unroll 8
    for (size_t half = 0; half < 2 * groups; half++)
        held[half] = _mm512_load_si512(sums + 32 * half);
    const uint16_t *run = runs.words;
#pragma GCC unroll 3
    for (size_t kind = 0; kind < KJ_RUN_KINDS; kind++) {
        size_t length = kj_run_length(kind);
        size_t together = apart ? 1 : length;
        for (size_t left = runs.counts[kind]; left > 0; left--, run += 1 + length)
            for (size_t i = 0; i < length; i += together)
                add_run(held, &most, bytes, lanes, run[0], run + 1 + i, together, groups);
    }
    if (_mm512_cmpeq_epu8_mask(most, _mm512_set1_epi8(-1)))
        return false;
#pragma GCC unroll 8
    for (size_t half = 0; half < 2 * groups; half++)
        _mm512_store_si512(sums + 32 * half, held[half]);
    return true;
}

AVX512 INLINED size_t add_dense_span(uint16_t *sums, kj_dense_view dense, kj_runs runs, bool apart,
                                     size_t first, size_t groups) {
    if (!apart &&
        add_dense_groups(sums + first, dense.bytes + first, dense.lanes, runs, false, groups))
        return 0;
    add_dense_groups(sums + first, dense.bytes + first, dense.lanes, runs, true, groups);
    return apart ? 0 : groups * KJ_GROUP;
}

AVX512 static size_t add_dense(uint16_t *sums, kj_dense_view dense, kj_runs runs, bool apart) {
    if (dense.lanes == KJ_GROUP) /* a constant stride saves a multiply for each term */
        return add_dense_span(sums, (kj_dense_view){dense.bytes, KJ_GROUP}, runs, apart, 0, 1);
    size_t first = 0;
    size_t repeated = 0;
    for (; first + 4 * KJ_GROUP <= dense.lanes; first += 4 * KJ_GROUP)
        repeated += add_dense_span(sums, dense, runs, apart, first, 4);
    for (; first + 2 * KJ_GROUP <= dense.lanes; first += 2 * KJ_GROUP)
        repeated += add_dense_span(sums, dense, runs, apart, first, 2);
    if (first < dense.lanes)
        repeated += add_dense_span(sums, dense, runs, apart, first, 1);
    return repeated;
}

AVX512 INLINED uint32_t *collect_groups(uint16_t *sums, size_t first, size_t groups, __m512i cuts,
                                        bool keep_rest, uint32_t *candidates) {
    uint16_t *at = sums + first;
    __m512i most = _mm512_load_si512(at);
#pragma GCC unroll 8
    for (size_t half = 1; half < 2 * groups; half++)
        most = _mm512_max_epu16(most, _mm512_load_si512(at + 32 * half));
    if (__builtin_expect(_mm512_cmpge_epu16_mask(most, cuts) != 0, 0)) {
        for (uint16_t *group = at; group < at + groups * KJ_GROUP; group += KJ_GROUP) {
            uint64_t reached =
                _mm512_cmpge_epu16_mask(_mm512_load_si512(group), cuts) |
                (uint64_t)_mm512_cmpge_epu16_mask(_mm512_load_si512(group + 32), cuts) << 32;
            candidates = kj_take_reached(sums, (size_t)(group - sums), reached, candidates);
        }
    }
    if (!keep_rest) {
#pragma GCC unroll 8
        for (size_t half = 0; half < 2 * groups; half++)
            _mm512_store_si512(at + 32 * half, _mm512_setzero_si512());
    }
    return candidates;
}

AVX512 static size_t collect(uint16_t *sums, size_t lanes, uint16_t cut, bool keep_rest,
                             uint32_t *candidates) {
    __m512i cuts = _mm512_set1_epi16((short)cut);
    uint32_t *end = candidates;
    size_t first = 0;
    for (; first + 4 * KJ_GROUP <= lanes; first += 4 * KJ_GROUP)
        end = collect_groups(sums, first, 4, cuts, keep_rest, end);
    for (; first < lanes; first += KJ_GROUP)
        end = collect_groups(sums, first, 1, cuts, keep_rest, end);
    return (size_t)(end - candidates);
}

AVX512 static void fold_maxima(const uint16_t *sums, size_t lanes, uint16_t *maxima, size_t count) {
    for (size_t at = 0; at < count; at += KJ_GROUP) {
        __m512i low = _mm512_setzero_si512();
        __m512i high = low;
        for (const uint16_t *group = sums + at; group < sums + lanes; group += count) {
            low = _mm512_max_epu16(low, _mm512_load_si512(group));
            high = _mm512_max_epu16(high, _mm512_load_si512(group + 32));
        }
        _mm512_storeu_si512(maxima + at, low);
        _mm512_storeu_si512(maxima + at + 32, high);
    }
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
    .costs = {.dense_term = 2.3,
              .dense_run = 6,
              .scan_group = 5,
              .list_start = 24,
              .posting = 3.8,
              .merge_step = 2},
    .sum_of_squares = sum_of_squares,
    .dot = dot,
    .add_dense = add_dense,
    .add_lists = kj_add_lists_avx2, /* wider multiplies would slow the clock for its scalar half */
    .collect = collect,
    .fold_maxima = fold_maxima,
    .add_exact = kj_add_exact_avx2, /* gathers and scatters are slower */
    .collect_exact = collect_exact,
};
#endif
