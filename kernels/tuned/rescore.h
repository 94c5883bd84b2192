/* Gives the filter's candidates their defined score. */
#ifndef KJ_TUNED_RESCORE_H
#define KJ_TUNED_RESCORE_H

#include "kernels/tuned/job.h"

/* One row of R at one tile. */
typedef struct {
    const kj_row *row;
    kj_topk *set;
    double unit;   /* from a score to a sum, rounded down */
    uint32_t rest; /* the most that terms left out of the sums can add */
} kj_visit;

/* A row whose sum over all terms is below this cannot enter the set, even on a tie. At least 1,
 * because a sum of 0 means no shared dimension. */
static inline uint32_t kj_goal_of(const kj_visit *visit) {
    double goal = visit->set->prune_score * visit->unit;
    return goal < 1 ? 1 : goal > UINT16_MAX ? UINT16_MAX : (uint32_t)goal;
}

/* Offers the `count` candidates in worker->found, highest first, until the rest cannot enter. */
void kj_rescore(const kj_job *job, kj_worker *worker, const kj_visit *visit, size_t count);

#endif
