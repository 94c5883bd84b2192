/* Rows of S by falling norm, and their division into tiles.
 *
 * Long vectors come first because they raise the thresholds soonest. By Cauchy-Schwarz a row of R
 * is then finished once its norm times the largest remaining norm is under its threshold. */
#ifndef KJ_TUNED_BATCH_H
#define KJ_TUNED_BATCH_H

#include "kernels/tuned/scratch.h"
#include "kernels/tuned/simd.h"

enum { KJ_MOST_BATCH_ROWS = 1 << 18 };

typedef struct {
    kj_row row;
    double norm;
} kj_inner_row;

typedef struct {
    const kj_inner_row *rows;
    size_t count;
    size_t features;
    double reach; /* at least the norm of every row here and in later tiles; never rises */
} kj_tile;

typedef struct {
    KJ_SCRATCH(kj_inner_row) rows; /* without empty ones; norms are in order to within 3% */
    size_t count;
    size_t features;
    KJ_SCRATCH(kj_tile) tiles;
    size_t tile_count;
    KJ_SCRATCH(double) norms;     /* for sorting */
    KJ_SCRATCH(uint32_t) buckets; /* for sorting */
} kj_batch;

typedef struct {
    size_t rows;     /* at most */
    size_t features; /* at most, unless one row has more */
    bool narrow;     /* end a tile early where the norms have halved */
} kj_tile_shape;

void kj_find_norms(const kj_context *context, kj_block s, double *norms);

bool kj_batch_sort(kj_context *context, kj_block s, kj_batch *batch);

/* Divides the rows from position `first` on. */
bool kj_batch_divide(kj_context *context, kj_batch *batch, size_t first, kj_tile_shape shape);

static inline size_t kj_lanes_of(const kj_tile *tile) {
    return (tile->count + KJ_GROUP - 1) / KJ_GROUP * KJ_GROUP;
}

#endif
