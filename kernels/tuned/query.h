/* A row of R as the filter wants it. */
#ifndef KJ_TUNED_QUERY_H
#define KJ_TUNED_QUERY_H

#include "kernels/tuned/simd.h"

typedef struct {
    /* Those with postings. If it may be pruned, they go roughly by falling weight for their cost.
     */
    const uint32_t *terms;
    double unit; /* a score times this, over the tile's reach, is at most the document's bound */
    uint16_t listed; /* the number of `terms` */
    bool primed;     /* whether its threshold rests on k documents */

    /* These belong to candidates.h. */
    uint32_t waiting;
    double overstated; /* the most by which a waiting bound exceeds its score */

    /* These belong to impacts.h and stream.h. */
    kj_runs runs;
    uint32_t rounding; /* the most by which its sums are too low */
    uint8_t overflows; /* recent strips in which its runs overflowed */

    /* These belong to prune.h. */
    uint64_t squares; /* of the weights of `terms` */
    float list_work;  /* the nanoseconds of all its lists in a whole tile */
    float least_rest; /* the norm of the last third of that work: dropping less is not worth it */
    float boldness;   /* the share of the threshold that dropped terms may take */
    float credit;     /* nanoseconds that pruning has saved this query */
} kj_query;

/* What the strips of impacts need of one query, close together. */
typedef struct {
    kj_runs runs;
    uint16_t *sums;
    uint32_t documents; /* that it meets, in whole lines */
    uint16_t fetched;   /* words of its runs, ahead of their use */
    uint8_t overflows;
    bool was_apart;
} kj_summing;

#endif
