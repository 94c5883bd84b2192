/* How many rows hold each dimension. Memory follows the dimensions in use, not the largest one. */
#ifndef KJ_MEASURE_DIMENSION_COUNTS_H
#define KJ_MEASURE_DIMENSION_COUNTS_H

#include "base/map.h"

/* Over the dimensions in use; all 0 if there are none. */
typedef struct {
    uint64_t in_use;
    uint32_t busiest; /* the lowest of those in the most rows */
    uint64_t busiest_rows;
    double top_percent_share; /* of the non-zeros, in the busiest 1% (rounded up) */
    double gini;              /* 0 if all are equally busy; near 1 if a few hold everything */
    double sharing_pairs;     /* pairs of rows, counted once for each dimension that they share */
} kj_dimension_skew;

/* `counts` is from kj_map_count. This reorders it, so that it can only be released afterwards. */
kj_dimension_skew kj_dimension_skew_of(kj_map *counts);

#endif
