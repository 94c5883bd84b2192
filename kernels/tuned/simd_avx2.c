/* The operations of simd_loops.h for AVX2 with BMI2. */
#include "kernels/tuned/simd.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define INLINED TARGET static inline __attribute__((always_inline))

enum { WIDTH = 32 };
typedef __m256i vector;

INLINED vector load(const void *from) {
    return _mm256_loadu_si256(from);
}

INLINED void store(void *to, vector value) {
    _mm256_storeu_si256(to, value);
}

INLINED vector each_16(uint16_t value) {
    return _mm256_set1_epi16((short)value);
}

INLINED vector each_32(uint32_t value) {
    return _mm256_set1_epi32((int)value);
}

INLINED vector add_8(vector a, vector b) {
    return _mm256_adds_epu8(a, b);
}

INLINED vector subtract_8(vector a, vector b) {
    return _mm256_subs_epu8(a, b);
}

INLINED vector max_8(vector a, vector b) {
    return _mm256_max_epu8(a, b);
}

INLINED bool any_full_8(vector bytes) {
    return _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(-1))) != 0;
}

INLINED vector add_16(vector a, vector b) {
    return _mm256_adds_epu16(a, b);
}

INLINED vector subtract_16(vector a, vector b) {
    return _mm256_subs_epu16(a, b);
}

INLINED vector min_16(vector a, vector b) {
    return _mm256_min_epu16(a, b);
}

INLINED vector max_16(vector a, vector b) {
    return _mm256_max_epu16(a, b);
}

INLINED vector raise_bytes_16(vector words) {
    return _mm256_slli_epi16(words, 8);
}

INLINED vector high_product_16(vector a, vector b) {
    return _mm256_mulhi_epu16(a, b);
}

INLINED uint32_t reaching_16(vector words, vector cuts) {
    vector reached = _mm256_cmpeq_epi16(max_16(words, cuts), words);
    return (uint32_t)_mm_movemask_epi8(
        _mm_packs_epi16(_mm256_castsi256_si128(reached), _mm256_extracti128_si256(reached, 1)));
}

INLINED __m256d widen_floats(__m128 values) {
    return _mm256_cvtps_pd(values);
}

INLINED uint32_t reaching_double(__m256d values, double cut) {
    return (uint32_t)_mm256_movemask_pd(_mm256_cmp_pd(values, _mm256_set1_pd(cut), _CMP_GE_OQ));
}

#include "kernels/tuned/simd_loops.h"

const kj_simd kj_simd_avx2 = {LOOPS};
#endif
