/* Strategy "prune": leave a query's lightest terms out, and bound them by Cauchy-Schwarz.
 *
 * No row of the tile has a norm above its reach, so dropped terms add at most their own norm to any
 * sum. That pays where a few weights hold most of the norm. Elsewhere it lets too many candidates
 * through, so each query keeps an account and grows more careful when it loses. */
#ifndef KJ_TUNED_PRUNE_H
#define KJ_TUNED_PRUNE_H

#include "kernels/tuned/job.h"

/* Takes all terms back in: a new batch starts with long vectors again. */
void kj_prune_restart(const kj_job *job);

/* Drops further terms, as far as `goal`, the threshold as a sum, allows. Returns the most that the
 * dropped ones can add, which is below `goal`, or 0 when the visit should add up all terms. */
uint32_t kj_prune(const kj_job *job, kj_query *query, uint32_t goal);

/* After the kept terms took `cycles` and let `candidates` through: whether to rescore those. If
 * not, the visit must be repeated with all terms. */
bool kj_prune_accept(const kj_job *job, kj_query *query, double cycles, size_t candidates);

#endif
