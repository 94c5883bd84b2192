/* The fixed-point arithmetic of the filter. Every step rounds up.
 *
 * A weight of s becomes Q > |w| * KJ_INNER_SCALE / reach, where reach is the tile's largest norm,
 * and a weight of r becomes m > |w| * scale / |r|. Each lane gains at least Q * m / 2^16 for each
 * shared dimension, so its sum bounds the score from above. */
#ifndef KJ_TUNED_QUANTISE_H
#define KJ_TUNED_QUANTISE_H

#include <math.h>
#include <stdint.h>

enum {
    KJ_INNER_SCALE = 65000,      /* leaves room for kj_dense_byte's rounding */
    KJ_LONGEST_QUANTISED = 8192, /* in a longer row of R, rounding would fill the sums */
};

static inline uint32_t kj_quantise(float weight, double factor) {
    return (uint32_t)(int32_t)(fabs((double)weight) * factor) + 1;
}

/* A dense lane gains floor(256 * byte * m' / 2^16), with no room for a list's "+ 1". These two make
 * up for the floor: 256 * byte is at least Q + 64 and at least 256, and m' is m + b with
 * 64 * m + 256 * b >= 2^16, so their product is at least Q * m + 2^16. */
static inline uint8_t kj_dense_byte(uint32_t q) {
    return (uint8_t)((q + 64 + 255) >> 8);
}

static inline uint32_t kj_dense_weight(uint32_t m) {
    return m < 1024 ? m + 256 - m / 4 : m;
}

/* At least the m that gave this m'. */
static inline uint32_t kj_undo_dense_weight(uint32_t raised) {
    return raised < 1024 ? (raised - 256) * 4 / 3 + 1 : raised;
}

/* The largest scale at which no sum can pass 65535. By Cauchy-Schwarz a sum is at most
 * |m'| * |Q'| / 2^16 + 1 for each list. Here |m'| <= scale + sqrt(n) + 256 * sqrt(dense), and
 * |Q'| <= KJ_INNER_SCALE + sqrt(n) + 575 * sqrt(dense), counting the neighbouring byte. */
static inline double kj_outer_scale(uint32_t features, uint32_t dense_features) {
    double root = sqrt(features);
    double dense_root = sqrt(dense_features);
    double outer = (65535.0 - features) * 65536 / (KJ_INNER_SCALE + 1 + root + 575 * dense_root);
    return fmin(outer - 1 - root - 256 * dense_root, 65000);
}

#endif
