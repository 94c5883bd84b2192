/* The places of the counters of `approx`; kernels/approx.c describes them. */
#ifndef KJ_APPROX_COUNTERS_H
#define KJ_APPROX_COUNTERS_H

enum {
    KJ_APPROX_ESTIMATED_PLACES,
    KJ_APPROX_ESTIMATED_MISSES,
    KJ_APPROX_ROWS_SAMPLED,
    KJ_APPROX_TRIALS,
    KJ_APPROX_PAIRS_EXACT,
    KJ_APPROX_PAIRS_APPROXIMATE,
    KJ_APPROX_RESCORED,
    KJ_APPROX_DENSE_LANES,
};

#endif
