/* The layout of a tile's inverted lists, which both methods fill in the same way. */
#ifndef KJ_TUNED_LISTS_H
#define KJ_TUNED_LISTS_H

#include "kernels/tuned/job.h"

static inline size_t kj_starts_needed(const kj_job *job) {
    return (size_t)job->columns.count + 3;
}

/* Makes room for the lists of the columns above `skipped`, and returns their total length. Once
 * every feature of the tile has been through kj_claim_posting, worker->starts is complete. */
size_t kj_lists_lay_out(const kj_job *job, kj_worker *worker, uint32_t skipped);

/* The place for a feature's posting. Features without a list share place 0, which no list uses:
 * that is cheaper than a branch. */
static inline uint32_t kj_claim_posting(uint32_t *starts, uint32_t column, uint32_t skipped) {
    uint32_t listed = column > skipped;
    uint32_t place = starts[column + 1];
    starts[column + 1] = place + listed;
    return place & -listed;
}

/* Tiles gather rows from all over the block, where the processor cannot guess the next one. */
static inline void kj_prefetch_row(const kj_row *row, bool with_weights) {
    enum { MOST = 512, LINE = 16 };
    for (size_t at = 0; at < row->nnz && at < MOST; at += LINE) {
        __builtin_prefetch(row->dims + at);
        if (with_weights)
            __builtin_prefetch(row->weights + at);
    }
}

static inline kj_row kj_row_in_turn(const kj_tile *tile, size_t lane, bool with_weights) {
    if (lane + 2 < tile->count)
        kj_prefetch_row(&tile->rows[lane + 2].row, with_weights);
    return tile->rows[lane].row;
}

#endif
