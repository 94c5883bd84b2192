/* The scalar parts that the vector versions of simd.h share.
 *
 * In add_lists, vector code multiplies whole lists and lays the products end to end in a stage. One
 * long loop then adds them up, so that short lists cost no mispredicted loop exits. */
#ifndef KJ_TUNED_SIMD_SHARED_H
#define KJ_TUNED_SIMD_SHARED_H

#include <string.h>

#include "kernels/tuned/simd.h"

/* How many lists ahead to prefetch. */
enum { KJ_LISTS_AHEAD = 6 };

/* The vector multiplier: the weight for a posting's low half, 0xFFFF for its lane. */
static inline int kj_posting_multiplier(uint16_t weight) {
    return (int)(0xFFFF0000u | weight);
}

/* Each staged item is a lane in the high half and a product in the low half. */
static inline __attribute__((always_inline)) void kj_add_staged(uint16_t *sums, uint32_t *stage,
                                                                size_t count) {
    memset(stage + count, 0, 8 * sizeof *stage);
    for (const uint32_t *end = stage + count; stage < end; stage += 8) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++)
            sums[stage[i] >> 16] += (uint16_t)stage[i];
    }
}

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
