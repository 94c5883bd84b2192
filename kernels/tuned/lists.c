#include "kernels/tuned/lists.h"

#include <string.h>

size_t kj_lists_lay_out(const kj_job *job, kj_worker *worker, uint32_t skipped) {
    kj_column_map map = job->columns.map;
    uint32_t *starts = memset(worker->starts.items, 0, kj_starts_needed(job) * sizeof *starts);
    for (size_t lane = 0; lane < worker->tile->count; lane++) {
        kj_row row = kj_row_in_turn(worker->tile, lane, false);
        for (uint32_t i = 0; i < row.nnz; i++)
            starts[kj_column_of(map, row.dims[i]) + 1]++;
    }
    /* A list's cursor waits one slot up, where it ends as the start of the next list. */
    uint32_t next = 1;
    starts[skipped + 1] = next;
    for (uint32_t column = skipped + 1; column <= job->columns.count; column++) {
        uint32_t length = starts[column + 1];
        starts[column + 1] = next;
        next += length;
    }
    return next - 1;
}
