/* Strategy "seed": while a set has room, any sum could enter it. Rescoring the few highest first
 * gives a threshold, under which the thousands of others never become candidates. */
#ifndef KJ_TUNED_SEED_H
#define KJ_TUNED_SEED_H

#include "kernels/tuned/simd.h"

/* A cut that at least k of the sums reach, and usually few more. 0 if none is to be had cheaply. */
uint32_t kj_seed_cut(const kj_simd *simd, const uint16_t *sums, size_t lanes, uint32_t k);

#endif
