/* The first step of a search: partial scores from the heavy features alone, and the documents that
 * lead by those. */
#ifndef KJ_APPROX_SHORTLIST_H
#define KJ_APPROX_SHORTLIST_H

#include "kernels/approx/columns.h"
#include "kernels/approx/costs.h"
#include "kernels/approx/index.h"
#include "kernels/approx/ranking.h"

/* One thread's scratch. */
typedef struct {
    const kj_impact_index *index;
    const kj_simd *simd;
    kj_isa isa;
    int level;    /* the last one asked for */
    double share; /* kj_share_at of that */
    kj_search_work work;
    /* Of the last query: the score that 1 of a partial score stands for, and about the least
     * product that was added. */
    double score_unit, least_product;
    void *memory; /* holds all these arrays */
    struct kj_cut_query *query;
    struct kj_segment_visit *visit;
    uint16_t *accumulators, *touched_sums, *maxima;
    uint32_t *stage, *touched, *hits;
    uint64_t *keys;
} kj_shortlister;

/* The bytes that kj_shortlister_open takes. */
size_t kj_shortlister_bytes(const kj_impact_index *index, size_t most_wanted);

bool kj_shortlister_open(kj_context *context, kj_shortlister *self, const kj_impact_index *index,
                         size_t most_wanted);
void kj_shortlister_close(kj_context *context, kj_shortlister *self);

static inline double kj_partial_score(const kj_shortlister *self, uint64_t candidate) {
    return (double)kj_candidate_sum(candidate) * self->score_unit;
}

/* Adds the products of the features that the level admits on both sides. Writes up to `wanted`
 * candidates, the best first, and returns their number. There must be room for one more. */
size_t kj_shortlist(kj_shortlister *self, const kj_row *query, int level, size_t wanted,
                    uint64_t *candidates);

/* The work that a few of these queries would take, read from the lengths of the lists. */
kj_search_work kj_price_shortlists(const kj_shortlister *self, kj_block queries, int level);

#endif
