/* The rows of a block of R on which recall is measured, and their true neighbours so far. */
#ifndef KJ_APPROX_SAMPLE_H
#define KJ_APPROX_SAMPLE_H

#include "kernels/tuned/scratch.h"

typedef struct {
    size_t count;
    KJ_SCRATCH(kj_row) rows;
    KJ_SCRATCH(size_t) positions; /* in the block */
    KJ_SCRATCH(kj_topk) truths;
    KJ_SCRATCH(kj_neighbour) heaps;
} kj_query_sample;

/* Takes one row from each of `count` equal stretches of R. Its sets are still empty. */
bool kj_draw_queries(kj_context *context, kj_query_sample *sample, kj_block r, const kj_topk *sets,
                     size_t count, uint64_t seed);

static inline kj_block kj_sampled_rows(const kj_query_sample *sample) {
    return (kj_block){sample->rows.items, sample->count};
}

void kj_release_queries(kj_context *context, kj_query_sample *sample);

/* How many of the places of `truth` the members of `set` fill; see docs/kernels.md. */
uint32_t kj_places_filled(const kj_topk *set, const kj_topk *truth);

#endif
