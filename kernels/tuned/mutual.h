/* Strategy "mutual": in a self-join, each pair is bounded once, and the bound serves both rows.
 *
 * The queries come in the order of the documents, and each meets only itself and those before it.
 * So a document has had all its own visits by the time that it gets candidates from later queries,
 * and from then on only its tile's thread touches it. */
#ifndef KJ_TUNED_MUTUAL_H
#define KJ_TUNED_MUTUAL_H

#include "kernels/tuned/visit.h"

/* Turns job->mutual on for a self-join whose queries are made. False when memory runs out. */
bool kj_mutual_prepare(kj_job *job);

/* Whether the row has no business with this tile or a later one. */
static inline bool kj_mutual_is_past(const kj_job *job, size_t row, const kj_tile *tile) {
    return job->mutual.places.items[row] < kj_first_place(job->batch, tile);
}

/* Call after indexing a tile. */
void kj_mutual_start_tile(kj_worker *worker);

/* Keeps the visit to kj_documents_met. Returns false for a query that is no document, such as a
 * dropped copy: it meets them all, and shares nothing. */
bool kj_mutual_limit(const kj_job *job, kj_worker *worker, kj_visit *visit);

/* Once the accumulators are filled, makes the query a candidate of the documents whose thresholds
 * it may reach. */
void kj_mutual_share(const kj_job *job, kj_worker *worker, const kj_visit *visit);

/* Call when the threshold of a row that is a document may have risen. */
void kj_mutual_note_threshold(const kj_job *job, kj_worker *worker, size_t row);

#endif
