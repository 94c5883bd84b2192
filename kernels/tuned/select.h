/* Offers many scores to one set, at far less than a heap operation each. */
#ifndef KJ_TUNED_SELECT_H
#define KJ_TUNED_SELECT_H

#include "kernels/tuned/batch.h"

/* Sorts 64-bit keys roughly, in linear time. The bits of positive doubles serve as keys. */

enum { KJ_MOST_BUCKETS = 2048 };

/* Equal steps, from the highest key (bucket 0) to the lowest. */
typedef struct {
    uint64_t top;
    int shift;
    size_t count;
    uint32_t sizes[KJ_MOST_BUCKETS];
} kj_histogram;

static inline size_t kj_bucket_of(const kj_histogram *histogram, uint64_t key) {
    return (size_t)((histogram->top - key) >> histogram->shift);
}

/* Counts at least one key into at most `buckets` buckets, which must be 2 or more. */
void kj_histogram_fill(kj_histogram *histogram, const uint64_t *keys, size_t count, size_t buckets);

/* Turns each bucket's size into its first place in the rough order. */
void kj_histogram_accumulate(kj_histogram *histogram);

/* How many documents it takes to vouch for a threshold; one may be the excluded row. */
static inline size_t kj_documents_needed(const kj_topk *set) {
    return (size_t)set->capacity + (set->excluded != KJ_NO_ROW);
}

/* Room for offering the documents of a tile. */
typedef struct {
    KJ_SCRATCH(uint32_t) ids; /* of each document */
    uint32_t least_id;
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
