/* Each query's best documents by their rough scores, which a panel adds up in 16 bits. They give
 * the query its threshold, and only those that are left at the end get the defined score. */
#ifndef KJ_TUNED_SHORTLISTS_H
#define KJ_TUNED_SHORTLISTS_H

#include <stdatomic.h>

#include "base/memory.h"
#include "kernels/tuned/rescore.h"
#include "kernels/tuned/scratch.h"

typedef struct {
    kj_block r, s;
    kj_topk *sets;
    KJ_SCRATCH(double) units; /* for each query, the rough score that a true score of 1 has */
    bool streamed;            /* whether each pair comes only once */
    bool negative;            /* whether any weight is; a rough score is then no lower bound */
    bool excludes, shared;    /* whether any set excludes a row, and whether there are threads */
    uint32_t k;
    size_t room, stride; /* of one list, in documents and in bytes */
    KJ_SCRATCH(char) lists;
    KJ_SCRATCH(_Atomic uint16_t) thresholds; /* in rough units; the k-th true score reaches it */
} kj_shortlists;

enum { KJ_MOST_SHORTLISTED_K = 256, KJ_MOST_SHORTLISTED = 8 * KJ_MOST_SHORTLISTED_K + 48 };

typedef struct {
    kj_rescorer rescorer;
    double scores[KJ_MOST_SHORTLISTED];
    kj_neighbour capped[KJ_MOST_SHORTLISTED], best[KJ_MOST_SHORTLISTED_K];
} kj_scoring_room;

/* What one thread needs for scoring. */
typedef struct {
    KJ_SCRATCH(kj_scoring_room) room;
    uint64_t offered, rescored, multiply_adds;
} kj_scorer;

size_t kj_shortlist_bytes(uint32_t k, bool streamed);

/* After all fields up to `negative` are set. */
bool kj_shortlists_open(kj_context *context, kj_shortlists *all);

static inline uint32_t kj_threshold_of(const kj_shortlists *all, uint32_t query) {
    return atomic_load_explicit(&all->thresholds.items[query], memory_order_relaxed);
}

/* Each of a pair's products loses under 1 in a rough score. */
static inline uint16_t kj_least_rough_score(uint32_t threshold, uint32_t terms) {
    return (uint16_t)(threshold > terms ? threshold - terms : 0);
}

/* From any thread. A pair may come again, with the rough score of a shorter or longer suffix. What
 * is kept in the end does not depend on the order of the offers. */
void kj_shortlist_offer(kj_shortlists *all, kj_scorer *scorer, uint32_t query, uint32_t document,
                        uint16_t rough);

/* Offers the lists of these queries to their sets, once. */
void kj_shortlists_settle(kj_shortlists *all, kj_scorer *scorer, size_t first, size_t end);

/* In place of that, raises the set's threshold to one that the list vouches for. */
void kj_shortlist_abandon(kj_shortlists *all, size_t query);

/* Goes on from the list of `model`, a query of `from` with the same row. */
void kj_shortlist_copy(kj_shortlists *all, size_t query, const kj_shortlists *from, size_t model);

/* The positions in S of what is on a list, or was when it was settled. */
const uint32_t *kj_shortlisted(const kj_shortlists *all, size_t query, size_t *count);

void kj_shortlists_release(kj_context *context, kj_shortlists *all);

#endif
