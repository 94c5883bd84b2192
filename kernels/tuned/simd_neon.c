/* The operations of simd_loops.h for NEON. */
#include "kernels/tuned/simd.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define TARGET
#define INLINED TARGET static inline __attribute__((always_inline))

enum { WIDTH = 16 };
typedef uint8x16_t vector;

INLINED vector load(const void *from) {
    return vld1q_u8(from);
}

INLINED void store(void *to, vector value) {
    vst1q_u8(to, value);
}

INLINED vector each_16(uint16_t value) {
    return (vector)vdupq_n_u16(value);
}

INLINED vector each_32(uint32_t value) {
    return (vector)vdupq_n_u32(value);
}

INLINED vector add_8(vector a, vector b) {
    return vqaddq_u8(a, b);
}

INLINED vector subtract_8(vector a, vector b) {
    return vqsubq_u8(a, b);
}

INLINED vector max_8(vector a, vector b) {
    return vmaxq_u8(a, b);
}

INLINED bool any_full_8(vector bytes) {
    return vmaxvq_u8(bytes) == UINT8_MAX;
}

INLINED vector add_16(vector a, vector b) {
    return (vector)vqaddq_u16((uint16x8_t)a, (uint16x8_t)b);
}

INLINED vector subtract_16(vector a, vector b) {
    return (vector)vqsubq_u16((uint16x8_t)a, (uint16x8_t)b);
}

INLINED vector min_16(vector a, vector b) {
    return (vector)vminq_u16((uint16x8_t)a, (uint16x8_t)b);
}

INLINED vector max_16(vector a, vector b) {
    return (vector)vmaxq_u16((uint16x8_t)a, (uint16x8_t)b);
}

INLINED vector raise_bytes_16(vector words) {
    return (vector)vshlq_n_u16((uint16x8_t)words, 8);
}

INLINED vector high_product_16(vector a, vector b) {
    uint32x4_t low = vmull_u16(vget_low_u16((uint16x8_t)a), vget_low_u16((uint16x8_t)b));
    uint32x4_t high = vmull_high_u16((uint16x8_t)a, (uint16x8_t)b);
    return (vector)vuzp2q_u16((uint16x8_t)low, (uint16x8_t)high);
}

INLINED uint32_t reaching_16(vector words, vector cuts) {
    const uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128};
    return vaddvq_u16(vcgeq_u16((uint16x8_t)words, (uint16x8_t)cuts) & bits);
}

INLINED float64x2_t widen_floats(float32x2_t values) {
    return vcvt_f64_f32(values);
}

INLINED uint32_t reaching_double(float64x2_t values, double cut) {
    const uint64x2_t bits = {1, 2};
    return (uint32_t)vaddvq_u64(vcgeq_f64(values, vdupq_n_f64(cut)) & bits);
}

#include "kernels/tuned/simd_loops.h"

const kj_simd kj_simd_neon = {LOOPS};
#endif
