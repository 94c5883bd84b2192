#include "kernels/approx/heavy.h"

#include <math.h>

#include "base/memory.h"

#if defined(__x86_64__)
#include <immintrin.h>

#include "kernels/tuned/mask.h"

__attribute__((target("avx512f,popcnt"))) static size_t
keep_by_16(const uint32_t *dims, const float *weights, size_t count, float least, uint32_t tag,
           kj_heavy_features *to) {
    size_t at = to->count;
    for (size_t i = 0; i < count; i += 16) {
        __mmask16 valid = (__mmask16)((1u << KJ_MIN(count - i, 16)) - 1);
        __m512 some = _mm512_maskz_loadu_ps(valid, weights + i);
        __mmask16 heavy =
            _mm512_mask_cmp_ps_mask(valid, _mm512_abs_ps(some), _mm512_set1_ps(least), _CMP_GE_OQ);
        __m512i their_dims = _mm512_maskz_loadu_epi32(valid, dims + i);
        _mm512_storeu_si512(to->dims + at, _mm512_maskz_compress_epi32(heavy, their_dims));
        _mm512_storeu_ps(to->weights + at, _mm512_maskz_compress_ps(heavy, some));
        _mm512_storeu_si512(to->tags + at, _mm512_set1_epi32((int)tag));
        KJ_SETTLE_MASK(heavy);
        at += (size_t)__builtin_popcount(heavy);
    }
    return at;
}
#endif

static size_t keep_singly(const uint32_t *dims, const float *weights, size_t count, float least,
                          uint32_t tag, kj_heavy_features *to) {
    size_t at = to->count;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        float weight = weights[i];
        to->dims[at] = dims[i];
        to->weights[at] = weight;
        to->tags[at] = tag;
        at += fabsf(weight) >= least;
    }
    return at;
}

size_t kj_keep_heavy(kj_isa isa, const kj_row *row, size_t first, float least, uint32_t tag,
                     kj_heavy_features *to) {
    size_t count = KJ_MIN(row->nnz - first, KJ_HEAVY_ROOM - to->count);
    if (count == 0)
        return first;
#if defined(__x86_64__)
    if (isa == KJ_ISA_AVX512) {
        to->count = keep_by_16(row->dims + first, row->weights + first, count, least, tag, to);
        return first + count;
    }
#endif
    (void)isa;
    to->count = keep_singly(row->dims + first, row->weights + first, count, least, tag, to);
    return first + count;
}
