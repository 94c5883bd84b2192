/* Strategy "defer": documents whose bounds reach a query's threshold wait with those bounds, and
 * get their defined scores as late as possible, best first. Most never need one, since better ones
 * come later. Where bounds are tight they raise the threshold by themselves. */
#ifndef KJ_TUNED_CANDIDATES_H
#define KJ_TUNED_CANDIDATES_H

#include "kernels/tuned/visit.h"

static inline uint64_t *kj_waiting_of(const kj_job *job, size_t row) {
    return job->waiting.items + row * job->plan.most_waiting;
}

/* Takes the first `count` of worker->found. With `at_once`, nothing is left waiting. */
void kj_candidates_add(const kj_job *job, kj_worker *worker, const kj_visit *visit, size_t count,
                       bool at_once);

/* Makes the visiting query, which is the document at `place`, a candidate of `row`; `sum` is their
 * accumulator. Returns whether that row's threshold may have risen. */
bool kj_candidates_return(const kj_job *job, kj_worker *worker, const kj_visit *visit, uint32_t sum,
                          size_t place, size_t row);

/* Offers all that still waits for these rows of the slice. */
void kj_candidates_settle(const kj_job *job, kj_worker *worker, size_t first, size_t end);

#endif
