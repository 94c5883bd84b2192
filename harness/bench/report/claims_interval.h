/* Reduces the points of a sweep to the number that a claim is about, with a confidence interval.
 * All works on logarithms, and takes the noise to be alike at every point. */
#ifndef KJ_REPORT_CLAIMS_INTERVAL_H
#define KJ_REPORT_CLAIMS_INTERVAL_H

#include "harness/bench/report/claims.h"

/* The chance that the true value lies below an interval; the same for above. */
#define KJ_CLAIM_TAIL 0.05

typedef struct {
    double value, low, high;
} kj_bounded;

typedef struct {
    double mean, variance; /* of the logarithms of its values */
    size_t runs;
    double place; /* the logarithm of `along`, or else the point's number */
} kj_claim_point;

/* The standard deviation of the logarithm of one value. */
typedef struct {
    double deviation; /* 0 for exact counts; NaN if the points cannot show it */
    size_t degrees_of_freedom;
} kj_noise;

/* From the repeats of all points together. If none was repeated, it is the scatter of the points:
 * about their mean for KJ_TAKE_MEAN, and else about a straight line. A real bend then counts as
 * noise, which errs towards no verdict. */
kj_noise kj_noise_of(kj_take take, const kj_claim_point *points, size_t count);

/* All NaN if the points do not suit the take. The ends are NaN if the noise is. */
kj_bounded kj_reduce_points(kj_take take, const kj_claim_point *points, size_t count,
                            kj_noise noise);

#endif
