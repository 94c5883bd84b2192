/* What kernels ran with: memory, threads and instruction set. A time means little without them, so
 * rankings and figures state each where the kernels differ in it.
 *
 * Memory counts if it differs by over a tenth, as in `tuned (30 MiB, avx512)`. It is
 * `index_bytes`, which is `unknown` for a kernel with its own allocator; for an outside tool it
 * is the peak of the whole `process`. A note gives the size of the buffer and any limit on
 * kernels' memory. A figure has all this in its key, or in its notes if it is a heat map or
 * ratio, runs along the kernels, shows several sweeps or has a `--label`. */
#ifndef KJ_REPORT_FOOTPRINT_H
#define KJ_REPORT_FOOTPRINT_H

#include "harness/bench/report/results.h"

/* Both are NaN if there is no value. */
typedef struct {
    double least, most;
} kj_extent;

/* Over some good runs. */
typedef struct {
    kj_extent memory; /* index_bytes; of an outside tool, the peak of its whole process */
    kj_extent limit;  /* on that memory */
    kj_extent threads;
    const char *isa; /* such as "avx2" or "scalar/avx2"; "" if unknown */
    bool ran, outside;
} kj_footprint;

kj_footprint kj_footprint_at(kj_arena *arena, kj_series series);

/* Of these kernels together, throughout the slice. */
kj_footprint kj_footprint_in(kj_arena *arena, const kj_slice *slice, const size_t *kernels,
                             size_t count);

typedef struct {
    bool memory, threads, isa;
} kj_inequality;

/* In what these kernels differ at some point of the slice. Memory must differ by over a tenth, or
 * be known of only some. */
kj_inequality kj_inequality_in(kj_arena *arena, const kj_slice *slice, const size_t *kernels,
                               size_t count);

/* Such as "152 KiB–10 MiB", "process 80 MiB" or "unknown"; "" without a run. */
const char *kj_memory_text(kj_arena *arena, const kj_footprint *footprint);

/* Such as "4" or "1–4". */
const char *kj_threads_text(kj_arena *arena, const kj_footprint *footprint);

/* The parts that are `shown`, as in "1.5 MiB, 4 threads, avx2"; or "". */
const char *kj_footprint_text(kj_arena *arena, const kj_footprint *footprint, kj_inequality shown);

/* Sentences on what that memory is, if it is `shown`, and on its limit, if there was one; or "". */
const char *kj_memory_note(kj_arena *arena, const kj_slice *slice, const size_t *kernels,
                           size_t count, kj_inequality shown);

#endif
