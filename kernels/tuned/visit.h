/* One query at one tile: what it puts into the accumulators, and how bounds come out of them.
 * quantise.h has the arithmetic. */
#ifndef KJ_TUNED_VISIT_H
#define KJ_TUNED_VISIT_H

#include "kernels/tuned/job.h"

typedef struct {
    size_t row;           /* in the slice */
    double unit;          /* from a score to a bound, rounded down */
    size_t documents;     /* the tile's leading ones that it meets, in whole groups */
    const uint32_t *ends; /* of the lists, for those documents */
    bool dense;           /* whether it has impacts */
    const uint16_t *sums; /* of those, or NULL if it is to add them up itself */

    size_t listed, postings; /* that the accumulators hold */
    uint32_t rest;           /* a document's bound is its accumulator plus this */
    float overstated;        /* the most by which that exceeds its score; may be infinite */
} kj_visit;

static inline void kj_raise_threshold(const kj_job *job, size_t row, double threshold) {
    if (threshold > job->thresholds.items[row])
        job->thresholds.items[row] = threshold;
}

/* Whether no product is negative, so that a part of a score is also a lower bound. */
static inline bool kj_sums_only_rise(const kj_job *job) {
    return !job->r_summary.negative && !job->batch->summary.negative;
}

/* A document whose bound is below this cannot enter the set, even on a tie. */
static inline uint32_t kj_goal_of(const kj_job *job, const kj_visit *visit) {
    double goal = job->thresholds.items[visit->row] * visit->unit;
    return goal > UINT16_MAX ? UINT16_MAX : (uint32_t)goal;
}

/* The same for an accumulator. At least 1: at 0, none of the terms added is shared. */
static inline uint16_t kj_cut_of(const kj_job *job, const kj_visit *visit) {
    uint32_t goal = kj_goal_of(job, visit);
    return (uint16_t)(goal > visit->rest ? goal - visit->rest : 1);
}

/* Adds the lists of the query's first `listed` terms, but for those that were added before. */
void kj_visit_add_lists(const kj_job *job, kj_worker *worker, kj_visit *visit, size_t listed);

/* Adds its impacts, if any. No lists may follow: only impacts stop at the largest accumulator. */
void kj_visit_add_impacts(const kj_job *job, kj_worker *worker, kj_visit *visit);

/* A value that enough accumulators reach to fill the query's set, near the highest such. */
uint16_t kj_visit_cut_for_best(const kj_job *job, kj_worker *worker, const kj_visit *visit);

/* Moves the accumulators that reach `cut` into worker->found as hits, and returns their number. The
 * first keeps all other accumulators, and the second clears them. */
size_t kj_visit_pick(const kj_job *job, kj_worker *worker, const kj_visit *visit, uint16_t cut);
size_t kj_visit_collect(const kj_job *job, kj_worker *worker, const kj_visit *visit, uint16_t cut);

#endif
