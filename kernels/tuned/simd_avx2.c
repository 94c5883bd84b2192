/* The inner loops for AVX2 with BMI2. */
#include "kernels/tuned/simd_shared.h"

#if defined(__x86_64__)
#include <immintrin.h>
#include <string.h>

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

/* `length` and `halves` are constants, so that everything stays in registers. */
AVX2 INLINED void add_run(__m256i *held, __m256i *most, const uint8_t *bytes, size_t lanes,
                          uint16_t run_weight, const uint16_t *columns, size_t length,
                          size_t halves) {
    __m256i totals[4];
#pragma GCC unroll 8
    for (size_t i = 0; i < length; i++) {
        const uint8_t *column = bytes + columns[i] * lanes;
#pragma GCC unroll 4
        for (size_t half = 0; half < halves; half++)
            totals[half] = i == 0 ? load(column + 32 * half)
                                  : _mm256_adds_epu8(totals[half], load(column + 32 * half));
    }
    __m256i weight = _mm256_set1_epi16((short)run_weight);
#pragma GCC unroll 4
    for (size_t half = 0; half < halves; half++) {
        __m256i *pair = held + 2 * half;
        if (length > 1)
            *most = _mm256_max_epu8(*most, totals[half]);
        pair[0] = _mm256_adds_epu16(pair[0],
                                    _mm256_mulhi_epu16(_mm256_slli_epi16(totals[half], 8), weight));
        pair[1] = _mm256_adds_epu16(pair[1], _mm256_mulhi_epu16(totals[half], weight));
    }
}

/* Returns false, with the sums unchanged, if bytes overflow. */
AVX2 INLINED bool add_dense_groups(uint16_t *sums, const uint8_t *bytes, size_t lanes, kj_runs runs,
                                   bool apart, size_t groups) {
    __m256i held[8];
    __m256i most = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (size_t i = 0; i < 4 * groups; i++)
        held[i] = load(sums + first_sum_of(i / 2) + i % 2 * 32);
    const uint16_t *run = runs.words;
#pragma GCC unroll 3
    for (size_t kind = 0; kind < KJ_RUN_KINDS; kind++) {
        size_t length = kj_run_length(kind);
        size_t together = apart ? 1 : length;
        for (size_t left = runs.counts[kind]; left > 0; left--, run += 1 + length)
            for (size_t i = 0; i < length; i += together)
                add_run(held, &most, bytes, lanes, run[0], run + 1 + i, together, 2 * groups);
    }
    if (_mm256_movemask_epi8(_mm256_cmpeq_epi8(most, _mm256_set1_epi8(-1))))
        return false;
#pragma GCC unroll 8
    for (size_t i = 0; i < 4 * groups; i++)
        store(sums + first_sum_of(i / 2) + i % 2 * 32, held[i]);
    return true;
}

AVX2 INLINED size_t add_dense_span(uint16_t *sums, kj_dense_view dense, kj_runs runs, bool apart,
                                   size_t first, size_t groups) {
    if (!apart &&
        add_dense_groups(sums + first, dense.bytes + first, dense.lanes, runs, false, groups))
        return 0;
    add_dense_groups(sums + first, dense.bytes + first, dense.lanes, runs, true, groups);
    return apart ? 0 : groups * KJ_GROUP;
}

AVX2 static size_t add_dense(uint16_t *sums, kj_dense_view dense, kj_runs runs, bool apart) {
    if (dense.lanes == KJ_GROUP) /* a constant stride saves a multiply for each term */
        return add_dense_span(sums, (kj_dense_view){dense.bytes, KJ_GROUP}, runs, apart, 0, 1);
    size_t first = 0;
    size_t repeated = 0;
    for (; first + 2 * KJ_GROUP <= dense.lanes; first += 2 * KJ_GROUP)
        repeated += add_dense_span(sums, dense, runs, apart, first, 2);
    if (first < dense.lanes)
        repeated += add_dense_span(sums, dense, runs, apart, first, 1);
    return repeated;
}

/* Each staged item is a lane in the high half and a product in the low half. */
INLINED void add_staged(uint16_t *sums, uint32_t *stage, size_t count) {
    memset(stage + count, 0, 8 * sizeof *stage);
    for (const uint32_t *end = stage + count; stage < end; stage += 8) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++)
            sums[stage[i] >> 16] += (uint16_t)stage[i];
    }
}

/* Writes past `length`, up to a multiple of 32. */
AVX2 INLINED void stage_list(uint32_t *stage, const uint32_t *postings, size_t length,
                             uint16_t weight) {
    __m256i multiplier = _mm256_set1_epi32((int)(0xFFFF0000u | weight)); /* see kj_posting */
    size_t done = 0;
    do {
#pragma GCC unroll 4
        for (size_t at = 0; at < 32; at += 8)
            store(stage + done + at,
                  _mm256_add_epi32(_mm256_mulhi_epu16(load(postings + done + at), multiplier),
                                   _mm256_set1_epi32(1)));
    } while ((done += 32) < length);
}

INLINED void prefetch_list(kj_lists_view lists, uint32_t term) {
    const uint32_t *postings = lists.postings + lists.starts[kj_term_column(term)];
    __builtin_prefetch(postings);
    __builtin_prefetch(postings + 16);
    __builtin_prefetch(postings + 32);
}

/* Whole lists are multiplied and laid end to end in the stage. One long scalar loop then adds them
 * up, so that short lists cost no mispredicted loop exits. */
AVX2 size_t kj_add_lists_avx2(uint16_t *sums, kj_lists_view lists, kj_terms terms) {
    enum { AHEAD = 6 };
    size_t added = 0;
    size_t staged = 0;
    for (size_t i = 1; i < AHEAD && i < terms.count; i++)
        prefetch_list(lists, terms.items[i]);
    for (size_t i = 0; i < terms.count; i++) {
        if (i + AHEAD < terms.count)
            prefetch_list(lists, terms.items[i + AHEAD]);
        const uint32_t *start = lists.starts + kj_term_column(terms.items[i]);
        size_t length = start[1] - start[0];
        stage_list(lists.stage + staged, lists.postings + start[0], length,
                   kj_term_weight(terms.items[i]));
        staged += length;
        if (staged >= KJ_STAGE_FLUSH || i + 1 == terms.count) {
            add_staged(sums, lists.stage, staged);
            added += staged;
            staged = 0;
        }
    }
    return added;
}

/* One bit for each of 32 sums that reaches the cut. */
AVX2 INLINED uint64_t reaching(const uint16_t *sums, __m256i cuts) {
    __m256i low = _mm256_cmpeq_epi16(_mm256_max_epu16(load(sums), cuts), load(sums));
    __m256i high = _mm256_cmpeq_epi16(_mm256_max_epu16(load(sums + 16), cuts), load(sums + 16));
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_permute4x64_epi64(_mm256_packs_epi16(low, high), 0xD8));
}

AVX2 INLINED uint32_t *collect_groups(uint16_t *sums, size_t first, size_t groups, __m256i cuts,
                                      bool keep_rest, uint32_t *candidates) {
    uint16_t *at = sums + first;
    __m256i most = load(at);
#pragma GCC unroll 16
    for (size_t quarter = 1; quarter < 4 * groups; quarter++)
        most = _mm256_max_epu16(most, load(at + 16 * quarter));
    if (__builtin_expect(
            _mm256_movemask_epi8(_mm256_cmpeq_epi16(_mm256_max_epu16(most, cuts), most)), 0)) {
        for (uint16_t *group = at; group < at + groups * KJ_GROUP; group += KJ_GROUP)
            candidates = kj_take_reached(sums, (size_t)(group - sums),
                                         reaching(group, cuts) | reaching(group + 32, cuts) << 32,
                                         candidates);
    }
    if (!keep_rest) {
#pragma GCC unroll 16
        for (size_t quarter = 0; quarter < 4 * groups; quarter++)
            store(at + 16 * quarter, _mm256_setzero_si256());
    }
    return candidates;
}

AVX2 static size_t collect(uint16_t *sums, size_t lanes, uint16_t cut, bool keep_rest,
                           uint32_t *candidates) {
    __m256i cuts = _mm256_set1_epi16((short)cut);
    uint32_t *end = candidates;
    size_t first = 0;
    for (; first + 4 * KJ_GROUP <= lanes; first += 4 * KJ_GROUP)
        end = collect_groups(sums, first, 4, cuts, keep_rest, end);
    for (; first < lanes; first += KJ_GROUP)
        end = collect_groups(sums, first, 1, cuts, keep_rest, end);
    return (size_t)(end - candidates);
}

AVX2 static void fold_maxima(const uint16_t *sums, size_t lanes, uint16_t *maxima, size_t count) {
    for (size_t at = 0; at < count; at += KJ_GROUP) {
        __m256i most[4] = {0};
        for (const uint16_t *group = sums + at; group < sums + lanes; group += count) {
#pragma GCC unroll 4
            for (size_t quarter = 0; quarter < 4; quarter++)
                most[quarter] = _mm256_max_epu16(most[quarter], load(group + 16 * quarter));
        }
#pragma GCC unroll 4
        for (size_t quarter = 0; quarter < 4; quarter++)
            store(maxima + at + 16 * quarter, most[quarter]);
    }
}

/* Two at a time: wider vectors would spend more on shuffling than they save. */
AVX2 void kj_add_exact_avx2(double *sums, const uint16_t *lanes, const float *weights, size_t count,
                            double weight) {
    __m128d twice = _mm_set1_pd(weight);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __builtin_prefetch(weights + i + 128);
#pragma GCC unroll 4
        for (size_t at = i; at < i + 8; at += 2) {
            double *low = sums + lanes[at];
            double *high = sums + lanes[at + 1];
            __m128d pair = _mm_cvtps_pd(_mm_castsi128_ps(_mm_loadu_si64(weights + at)));
            pair = _mm_add_pd(_mm_mul_pd(pair, twice), _mm_loadh_pd(_mm_load_sd(low), high));
            _mm_storel_pd(low, pair);
            _mm_storeh_pd(high, pair);
        }
    }
    for (; i < count; i++)
        sums[lanes[i]] += weight * weights[i];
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
    .costs = {.dense_term = 2.6,
              .dense_run = 7,
              .scan_group = 8,
              .list_start = 26,
              .posting = 3.8,
              .merge_step = 2.5},
    .sum_of_squares = sum_of_squares,
    .dot = dot,
    .add_dense = add_dense,
    .add_lists = kj_add_lists_avx2,
    .collect = collect,
    .fold_maxima = fold_maxima,
    .add_exact = kj_add_exact_avx2,
    .collect_exact = collect_exact,
};
#endif
