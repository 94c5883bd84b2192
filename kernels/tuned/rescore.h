/* Gives the filter's candidates their defined score. */
#ifndef KJ_TUNED_RESCORE_H
#define KJ_TUNED_RESCORE_H

#include "kernels/tuned/job.h"

/* One row of R at one tile. */
typedef struct {
    const kj_row *row;
    kj_topk *set;
    double unit;    /* from a score to a bound, rounded down */
    uint32_t slack; /* a lane's bound is its sum plus this */
} kj_visit;

/* A row whose bound is below this cannot enter the set, even on a tie. */
static inline uint32_t kj_goal_of(const kj_visit *visit) {
    double goal = visit->set->prune_score * visit->unit;
    return goal > UINT16_MAX ? UINT16_MAX : (uint32_t)goal;
}

/* The same for a sum. At least 1: a sum of 0 means that none of the terms added is shared. */
static inline uint32_t kj_cut_of(const kj_visit *visit) {
    uint32_t goal = kj_goal_of(visit);
    return goal > visit->slack ? goal - visit->slack : 1;
}

/* Offers the candidates, highest first, until the rest cannot enter. Reorders them. */
void kj_rescore(const kj_job *job, kj_worker *worker, const kj_visit *visit, uint32_t *candidates,
                size_t count);

/* Rescoring mostly waits for memory. So a few candidates are held back for the next two visits,
 * while first their rows' addresses and then the rows are fetched. Start from a zeroed queue. */
enum { KJ_MOST_HELD = 8 };
typedef struct {
    kj_visit visit;
    uint32_t candidates[KJ_MOST_HELD];
    size_t count;
} kj_held;

typedef struct {
    kj_held held[2];
    size_t older;
} kj_rescore_queue;

/* Like kj_rescore, but perhaps only during one of the next two calls. */
void kj_rescore_soon(const kj_job *job, kj_worker *worker, kj_rescore_queue *queue,
                     const kj_visit *visit, uint32_t *candidates, size_t count);
void kj_rescore_held(const kj_job *job, kj_worker *worker, kj_rescore_queue *queue);

#endif
