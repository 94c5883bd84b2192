/* What the AVX2 and AVX-512 versions of simd.h share. */
#ifndef KJ_TUNED_SIMD_SHARED_H
#define KJ_TUNED_SIMD_SHARED_H

#include "kernels/tuned/simd.h"

size_t kj_add_lists_avx2(uint16_t *sums, kj_lists_view lists, kj_terms terms);

void kj_add_exact_avx2(double *sums, const uint16_t *lanes, const float *weights, size_t count,
                       double weight);

/* Turns the lanes of the group at `first` whose bits are set into candidates, and clears them. */
static inline __attribute__((always_inline)) uint32_t *
kj_take_reached(uint16_t *sums, size_t first, uint64_t reached, uint32_t *candidates) {
    for (; reached; reached &= reached - 1) {
        size_t lane = first + (size_t)__builtin_ctzll(reached);
        *candidates++ = kj_candidate(sums[lane], lane);
        sums[lane] = 0;
    }
    return candidates;
}

#endif
