/* The inner loops for AVX2 with BMI2. */
#include "kernels/tuned/stage.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define INLINED static inline __attribute__((always_inline))

AVX2 INLINED __m256i load(const void *from) {
    return _mm256_loadu_si256(from);
}

AVX2 INLINED void store(void *to, __m256i value) {
    _mm256_storeu_si256(to, value);
}

AVX2 static double sum_of_squares(const float *weights, size_t count) {
    __m256d sums = _mm256_setzero_pd();
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __m256d low = _mm256_cvtps_pd(_mm_loadu_ps(weights + i));
        __m256d high = _mm256_cvtps_pd(_mm_loadu_ps(weights + i + 4));
        sums =
            _mm256_add_pd(sums, _mm256_add_pd(_mm256_mul_pd(low, low), _mm256_mul_pd(high, high)));
    }
    double sum = sums[0] + sums[1] + sums[2] + sums[3];
    for (; i < count; i++)
        sum += (double)weights[i] * weights[i];
    return sum;
}

/* Eight dimensions from position `first`, with `padding` past the row's end. */
AVX2 INLINED __m256i load_dims(const kj_row *row, size_t first, int padding) {
    if (first + 8 <= row->nnz)
        return load(row->dims + first);
    __m256i present = _mm256_cmpgt_epi32(_mm256_set1_epi32((int)(row->nnz - first)),
                                         _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    __m256i dims = _mm256_maskload_epi32((const int *)row->dims + first, present);
    return _mm256_blendv_epi8(_mm256_set1_epi32(padding), dims, present);
}

AVX2 INLINED uint32_t bits_of_8(__m256i mask) {
    return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(mask));
}

/* Which of `dims` are among `others`: every rotation within each half, on both orders of halves. */
AVX2 INLINED uint32_t among_8(__m256i dims, __m256i others) {
    __m256i swapped = _mm256_permute2x128_si256(others, others, 1);
    __m256i same = _mm256_setzero_si256();
#pragma GCC unroll 4
    for (int turn = 0; turn < 4; turn++) {
        same = _mm256_or_si256(same, _mm256_or_si256(_mm256_cmpeq_epi32(dims, others),
                                                     _mm256_cmpeq_epi32(dims, swapped)));
        others = _mm256_shuffle_epi32(others, 0x39);
        swapped = _mm256_shuffle_epi32(swapped, 0x39);
    }
    return bits_of_8(same);
}

/* A merge that compares eight features of r with eight of s in each step. */
AVX2 static double dot(const kj_row *r, const kj_row *s, uint64_t *multiply_adds) {
    double sum = 0;
    uint64_t products = 0;
    for (size_t i = 0, j = 0; i < r->nnz && j < s->nnz;) {
        __m256i r_dims = load_dims(r, i, -1);
        for (uint32_t shared = among_8(load_dims(s, j, -2), r_dims); shared;
             shared &= shared - 1, products++) {
            size_t in_s = j + _tzcnt_u32(shared);
            uint32_t same =
                bits_of_8(_mm256_cmpeq_epi32(r_dims, _mm256_set1_epi32((int)s->dims[in_s])));
            sum += (double)r->weights[i + _tzcnt_u32(same)] * s->weights[in_s];
        }
        uint32_t r_last = r->dims[i + 8 < r->nnz ? i + 7 : r->nnz - 1];
        uint32_t s_last = s->dims[j + 8 < s->nnz ? j + 7 : s->nnz - 1];
        i += 8 * (size_t)(r_last <= s_last);
        j += 8 * (size_t)(s_last <= r_last);
    }
    *multiply_adds += products;
    return sum;
}

/* The 32 bytes of `half` feed 16 sums in each half of their group. */
INLINED size_t first_sum_of(size_t half) {
    return half / 2 * KJ_GROUP + half % 2 * 16;
}

/* `groups` is a constant, so that the sums stay in registers. */
AVX2 INLINED void add_dense_groups(uint16_t *sums, const uint8_t *bytes, size_t lanes,
                                   kj_terms terms, size_t groups) {
    __m256i low[4];
    __m256i high[4];
#pragma GCC unroll 4
    for (size_t half = 0; half < 2 * groups; half++) {
        low[half] = load(sums + first_sum_of(half));
        high[half] = load(sums + first_sum_of(half) + 32);
    }
    for (size_t i = 0; i < terms.count; i++) {
        const uint8_t *column = bytes + terms.columns[i] * lanes;
        __m256i weight = _mm256_set1_epi16((short)terms.weights[i]);
#pragma GCC unroll 4
        for (size_t half = 0; half < 2 * groups; half++) {
            __m256i words = load(column + 32 * half);
            low[half] = _mm256_add_epi16(low[half],
                                         _mm256_mulhi_epu16(_mm256_slli_epi16(words, 8), weight));
            high[half] = _mm256_add_epi16(high[half], _mm256_mulhi_epu16(words, weight));
        }
    }
#pragma GCC unroll 4
    for (size_t half = 0; half < 2 * groups; half++) {
        store(sums + first_sum_of(half), low[half]);
        store(sums + first_sum_of(half) + 32, high[half]);
    }
}

AVX2 static void add_dense(uint16_t *sums, kj_dense_view dense, kj_terms terms) {
    size_t first = 0;
    for (; first + 2 * KJ_GROUP <= dense.lanes; first += 2 * KJ_GROUP)
        add_dense_groups(sums + first, dense.bytes + first, dense.lanes, terms, 2);
    if (first < dense.lanes)
        add_dense_groups(sums + first, dense.bytes + first, dense.lanes, terms, 1);
}

AVX2 static size_t add_lists(uint16_t *sums, kj_lists_view lists, kj_terms terms) {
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
        __m256i multiplier = _mm256_set1_epi32(kj_posting_multiplier(terms.weights[i]));
        size_t done = 0;
        do {
#pragma GCC unroll 4
            for (size_t at = done; at < done + 32; at += 8)
                store(lists.stage + staged + at,
                      _mm256_add_epi32(_mm256_mulhi_epu16(load(postings + at), multiplier),
                                       _mm256_set1_epi32(1)));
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

/* One bit for each of 16 sums that reaches the cut. */
AVX2 INLINED uint64_t reaching(__m256i sixteen, __m256i cuts) {
    __m256i reached = _mm256_cmpeq_epi16(_mm256_max_epu16(sixteen, cuts), sixteen);
    return _pext_u32((uint32_t)_mm256_movemask_epi8(reached), 0x55555555);
}

AVX2 static size_t collect(uint16_t *sums, size_t lanes, uint16_t cut, bool keep_rest,
                           uint32_t *candidates) {
    __m256i cuts = _mm256_set1_epi16((short)cut);
    __m256i below = _mm256_set1_epi16((short)(cut - 1));
    size_t count = 0;
    for (uint16_t *group = sums; group < sums + lanes; group += KJ_GROUP) {
        __m256i most = _mm256_max_epu16(_mm256_max_epu16(load(group), load(group + 16)),
                                        _mm256_max_epu16(load(group + 32), load(group + 48)));
        __m256i excess = _mm256_subs_epu16(most, below);
        if (__builtin_expect(!_mm256_testz_si256(excess, excess), 0)) {
            uint64_t reached = 0;
#pragma GCC unroll 4
            for (size_t at = 0; at < KJ_GROUP; at += 16)
                reached |= reaching(load(group + at), cuts) << at;
            for (; reached; reached &= reached - 1) {
                uint16_t *sum = group + _tzcnt_u64(reached);
                candidates[count++] = kj_candidate(*sum, (size_t)(sum - sums));
                *sum = 0;
            }
        }
        if (!keep_rest) {
#pragma GCC unroll 4
            for (size_t at = 0; at < KJ_GROUP; at += 16)
                store(group + at, _mm256_setzero_si256());
        }
    }
    return count;
}

AVX2 static size_t collect_exact(double *sums, size_t lanes, double cut, uint32_t *found) {
    __m256d cuts = _mm256_set1_pd(cut);
    size_t count = 0;
    for (size_t first = 0; first < lanes; first += KJ_GROUP) {
        uint64_t reached = 0;
#pragma GCC unroll 16
        for (size_t at = 0; at < KJ_GROUP; at += 4) {
            __m256d four = _mm256_load_pd(sums + first + at);
            __m256d kept = _mm256_cmp_pd(four, cuts, _CMP_GE_OQ);
            _mm256_store_pd(sums + first + at, _mm256_and_pd(four, kept));
            reached |= (uint64_t)_mm256_movemask_pd(kept) << at;
        }
        for (; reached; reached &= reached - 1)
            found[count++] = (uint32_t)(first + _tzcnt_u64(reached));
    }
    return count;
}

const kj_simd kj_simd_avx2 = {
    .costs =
        {.dense_group = 5.5, .scan_group = 5, .list_start = 16, .posting = 1.7, .merge_step = 2.5},
    .sum_of_squares = sum_of_squares,
    .dot = dot,
    .add_dense = add_dense,
    .add_lists = add_lists,
    .collect = collect,
    .collect_exact = collect_exact,
};
#endif
