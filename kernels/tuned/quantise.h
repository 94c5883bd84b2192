/* The fixed-point arithmetic of the filter. Every step rounds up.
 *
 * A weight of s becomes Q > |w| * KJ_INNER_SCALE / reach, where reach is the tile's largest norm,
 * and a weight of r becomes m > |w| * scale / |r|. For each shared dimension a lane gains at least
 * Q * m / 2^16, less under 1 for each dense multiply, so its sum bounds the score from above. */
#ifndef KJ_TUNED_QUANTISE_H
#define KJ_TUNED_QUANTISE_H

#include <math.h>

#include "kernels/tuned/simd.h"

enum {
    KJ_INNER_SCALE = 65000,       /* keeps a single dense byte under 255, which means overflow */
    KJ_LONGEST_QUANTISED = 32768, /* in a longer row of R, rounding would fill the sums */
    KJ_LEAST_RUN_WEIGHT = 256,    /* so that a shared dimension never leaves a sum at 0 */
};

static inline uint32_t kj_quantise(float weight, double factor) {
    return (uint32_t)(int32_t)(fabs((double)weight) * factor) + 1;
}

static inline uint32_t kj_round_up_to_term(uint32_t m) {
    return (m + KJ_TERM_STEP - 1) / KJ_TERM_STEP * KJ_TERM_STEP;
}

static inline uint8_t kj_dense_byte(uint32_t q) {
    return (uint8_t)((q + 255) >> 8);
}

/* A scale at which lists cannot take a sum past 65535. By Cauchy-Schwarz they add at most
 * |m| * |Q| / 2^16 + n, with |m| <= scale + KJ_TERM_STEP * sqrt(n) and |Q| < 2^16. */
static inline double kj_outer_scale(uint32_t features) {
    return 65000.0 - features - KJ_TERM_STEP * sqrt(features);
}

#endif
