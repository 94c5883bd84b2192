#include "kernels/tuned/dense.h"

#include <string.h>

#include "kernels/tuned/lists.h"
#include "kernels/tuned/quantise.h"

size_t kj_dense_bytes(const kj_job *job, size_t lanes) {
    return ((size_t)job->plan.dense_columns + 1) * lanes;
}

size_t kj_dense_index(const kj_job *job, kj_worker *worker) {
    kj_column_map map = job->columns.map;
    uint32_t dense_columns = job->plan.dense_columns;
    size_t lanes = worker->lanes;
    double factor = KJ_INNER_SCALE / worker->tile->reach;
    uint8_t *bytes = memset(worker->filter.dense.items, 0, kj_dense_bytes(job, lanes));
    size_t stored = 0;
    for (size_t lane = 0; lane < worker->tile->count; lane++) {
        kj_row row = kj_row_in_turn(worker->tile, lane, true);
        uint8_t *of_lane = bytes + kj_dense_position(lane);
        for (uint32_t i = 0; i < row.nnz; i++) {
            uint32_t column = kj_column_of(map, row.dims[i]);
            column &= -(uint32_t)(column <= dense_columns); /* nothing reads column 0 */
            of_lane[column * lanes] = kj_dense_byte(kj_quantise(row.weights[i], factor));
            stored += column != 0;
        }
    }
    return stored;
}

/* Where runs overflow in much of a tile, doing it twice is slower than taking them apart at once.
 * A row that meets this in a few tiles in succession keeps its runs apart. */
uint32_t kj_dense_add(const kj_job *job, kj_worker *worker, kj_query *query, kj_portion portion) {
    enum { PATIENCE = 4, WIDE = 4 * KJ_GROUP };
    bool apart = query->overflows >= PATIENCE;
    kj_runs runs = {kj_query_runs(query), {portion.runs[0], portion.runs[1], portion.runs[2]}};
    kj_dense_view dense = {worker->filter.dense.items, worker->lanes};
    size_t repeated = job->simd->add_dense(worker->filter.sums.items, dense, runs, apart);
    if (!apart)
        query->overflows =
            (uint8_t)(2 * repeated > worker->lanes ? query->overflows + 1 + (repeated > WIDE) : 0);
    worker->work.counters[KJ_TUNED_DENSE_LANES] += kj_dense_terms_in(portion) * worker->tile->count;
    return apart || repeated > 0 ? kj_dense_terms_in(portion) : kj_runs_in(portion);
}
