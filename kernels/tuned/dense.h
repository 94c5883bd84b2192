/* Strategy "dense": a column that many rows have is stored as one byte for every row of the tile.
 * One vector multiply then serves 32 rows, where a list takes a store for each of its postings. */
#ifndef KJ_TUNED_DENSE_H
#define KJ_TUNED_DENSE_H

#include "kernels/tuned/job.h"

size_t kj_dense_bytes(const kj_job *job, size_t lanes);

/* Fills worker->filter.dense, and returns the number of features stored. */
size_t kj_dense_index(const kj_job *job, kj_worker *worker);

/* Adds the runs of `portion` to the sums. Returns the most by which rounding left a sum too low. */
uint32_t kj_dense_add(const kj_job *job, kj_worker *worker, kj_query *query, kj_portion portion);

#endif
