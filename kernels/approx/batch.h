/* Joins a block of R with one batch of S after another, approximately where that pays. */
#ifndef KJ_APPROX_BATCH_H
#define KJ_APPROX_BATCH_H

#include "kernels/approx/calibrate.h"

/* Lasts for one block of R. */
typedef struct {
    kj_block r;
    kj_topk *sets;
    kj_promise promise;
    bool thrifty; /* whether to leave a batch to `tuned` if that would be as fast */
    kj_query_sample sample;
    kj_effort effort; /* of the last batch that was searched approximately; all 0 before that */
} kj_approximation;

/* A batch that was `carried` is the kernel's own copy, and leaves less memory for the rest. */
bool kj_approximate_batch(kj_context *context, kj_approximation *self, kj_block s, bool carried);

#endif
