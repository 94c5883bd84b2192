/* The rows of R as the filter wants them. */
#ifndef KJ_TUNED_QUERIES_H
#define KJ_TUNED_QUERIES_H

#include "kernels/tuned/columns.h"
#include "kernels/tuned/simd.h"

/* Its terms are those on dense columns, then those on lists, each part roughly heaviest first. */
typedef struct {
    size_t first; /* position in the arrays of kj_queries */
    double unit;  /* a score times this, over the tile's reach, is at most the lane's sum */
    uint16_t dense, listed; /* the number of terms in each part */
    /* The rest belongs to prune.h. */
    uint16_t dense_kept, listed_kept; /* the leading terms that are still added up */
    float dropped_squares;            /* of the other terms' weights; rounded up */
    float boldness;                   /* the share of the threshold that dropped terms may take */
    float credit;                     /* cycles that pruning has saved this row */
} kj_query;

typedef struct {
    KJ_SCRATCH(kj_query) rows;
    KJ_SCRATCH(uint32_t) columns;
    KJ_SCRATCH(uint16_t) weights;
} kj_queries;

/* No row may be longer than KJ_LONGEST_QUANTISED. */
bool kj_queries_make(kj_context *context, kj_block r, const double *norms, kj_column_map map,
                     uint32_t dense_columns, kj_queries *queries);

static inline kj_terms kj_terms_at(const kj_queries *queries, size_t first, size_t count) {
    return (kj_terms){queries->columns.items + first, queries->weights.items + first, count};
}

#endif
