/* Strategy "dense": a frequent term has no postings, but an impact, a byte, for every document of
 * the tile. Vector instructions then add up many documents at once.
 *
 * Lists want a long tile, and impacts one that fits the cache. So the impacts lie in strips of a
 * few documents, and many queries sum one strip before the next. Their visits then take up those
 * sums. */
#ifndef KJ_TUNED_IMPACTS_H
#define KJ_TUNED_IMPACTS_H

#include "kernels/tuned/job.h"
#include "kernels/tuned/postings.h"

/* Term 0 has room too, where the features of other terms are thrown. */
static inline size_t kj_strip_bytes(const kj_job *job) {
    return ((size_t)job->plan.dense_terms + 1) << job->plan.strip_bits;
}

static inline size_t kj_impact_bytes(const kj_job *job, size_t documents) {
    size_t strips = ((documents - 1) >> job->plan.strip_bits) + 1;
    return job->plan.dense_terms > 0 ? strips * kj_strip_bytes(job) : 0;
}

/* How many queries sum a tile together. With one strip it is 0: each adds its impacts as it visits.
 */
static inline size_t kj_summed_together(const kj_job *job) {
    size_t documents = job->plan.filter_tile.rows;
    bool several_strips = job->plan.dense_terms > 0 && documents > (size_t)1
                                                                       << job->plan.strip_bits;
    return several_strips ? KJ_MIN(KJ_MIN(job->r.count, KJ_MOST_SUMMED), KJ_MOST_SUMS / documents)
                          : 0;
}

/* Writes the impacts of the tile's next features, and returns how many were of dense terms.
 * *cleared, at first 0, counts the bytes that are ready for them. */
size_t kj_store_impacts(const kj_job *job, kj_worker *worker, const kj_features *features,
                        const uint32_t *quantised, size_t *cleared);

/* Fills kj_sums_at(worker, i) for rows[i], if it has runs, and sets the query's `rounding`. */
void kj_sum_impacts(const kj_job *job, kj_worker *worker, const uint32_t *rows, size_t count);

/* For a tile of one strip: adds the row's impacts to the accumulators, and sets that too. */
void kj_add_impacts(const kj_job *job, kj_worker *worker, size_t row);

#endif
