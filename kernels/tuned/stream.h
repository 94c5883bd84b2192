/* Strategy "stream": with few queries, it is they that get impacts, and the documents of a tile
 * pass by once. That leaves each query's sums for the tile, without any index of S. */
#ifndef KJ_TUNED_STREAM_H
#define KJ_TUNED_STREAM_H

#include "kernels/tuned/job.h"

static inline size_t kj_stream_width(size_t queries) {
    return (queries + KJ_LINE - 1) / KJ_LINE * KJ_LINE;
}

/* In place of kj_queries_make. No term may be above 65535. */
bool kj_stream_prepare(kj_job *job);

/* Fills kj_sums_at(worker, row) for every row. */
void kj_stream_tile(const kj_job *job, kj_worker *worker);

#endif
