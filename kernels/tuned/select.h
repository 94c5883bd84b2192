/* Offers many scores to one set, at far less than a heap operation each. */
#ifndef KJ_TUNED_SELECT_H
#define KJ_TUNED_SELECT_H

#include "kernels/tuned/batch.h"

/* How many documents it takes to vouch for a threshold; one may be the excluded row. */
static inline size_t kj_documents_needed(const kj_topk *set) {
    return (size_t)set->capacity + (set->excluded != KJ_NO_ROW);
}

/* Room for offering the documents of a tile. */
typedef struct {
    KJ_SCRATCH(uint32_t) ids; /* of each document */
    KJ_SCRATCH(uint64_t) scores;
    KJ_SCRATCH(kj_neighbour) sorted;
} kj_offering;

enum { KJ_OFFERING_BYTES = 28 }; /* for each document */

bool kj_offering_fit(kj_context *context, kj_offering *offering, size_t documents);
void kj_offering_take_ids(kj_offering *offering, const kj_tile *tile);

/* Scores are above 0, and given as kj_key_of makes them. Overwrites all three arrays; `sorted` has
 * room for `count`. */
void kj_offer_many(kj_topk *set, uint32_t *ids, uint64_t *scores, size_t count,
                   kj_neighbour *sorted);

/* A score that at least `wanted` of the sums reach, or 0; `wanted` is 2 or more. It comes from the
 * maxima of twice as many groups, for which `room` has an item for each document. */
double kj_cut_for_many(const double *sums, size_t documents, size_t wanted, uint64_t *room);

#endif
