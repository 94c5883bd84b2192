/* Runs tiles over a slice of R on several threads.
 *
 * A thread takes the next tile, indexes it in its own cache, and walks it through the chunks of R,
 * entering each chunk once the tile before has left it. So there are no barriers and no locks, and
 * every row meets the tiles in the same order, with the same work, on any number of threads. */
#ifndef KJ_TUNED_PIPELINE_H
#define KJ_TUNED_PIPELINE_H

#include <stdatomic.h>

#include "kernels/tuned/job.h"

/* Consecutive rows of R, held by one thread at a time. */
typedef struct {
    _Alignas(64) atomic_size_t next_tile; /* whose turn it is */
    _Atomic double least_reach; /* a tile that reaches less has nothing for any row here */
    uint32_t *open;             /* the rows that later tiles may still matter to */
    size_t open_count;
} kj_chunk;

typedef struct {
    KJ_SCRATCH(kj_worker) workers;
    KJ_SCRATCH(kj_chunk) chunks;
    size_t chunk_count;
    KJ_SCRATCH(uint32_t) open;
    KJ_SCRATCH(atomic_bool) tile_counted; /* whether its postings are in the work counts */
    size_t worker_bytes;                  /* the most that all workers together may take */
} kj_pipeline;

/* Has each thread index the tile that it would start with, and returns the worker with the first,
 * or NULL. Either a run of the same tiles follows, which uses those indexes, or they are forgotten.
 */
kj_worker *kj_pipeline_preview(kj_pipeline *pipeline, const kj_job *job, const kj_method *method,
                               const kj_tile *tiles, size_t count);
void kj_pipeline_forget_tiles(kj_pipeline *pipeline);

/* Joins the job's slice with these tiles, and adds to the context's work counts. */
bool kj_pipeline_run(kj_pipeline *pipeline, const kj_job *job, const kj_method *method,
                     const kj_tile *tiles, size_t count);

#endif
