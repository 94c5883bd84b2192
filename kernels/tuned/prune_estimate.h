/* Foresees, from a few queries, how much of the work pruning would leave. */
#ifndef KJ_TUNED_PRUNE_ESTIMATE_H
#define KJ_TUNED_PRUNE_ESTIMATE_H

#include "kernels/tuned/model.h"

/* The shares of query terms and of products that would be kept. Each query's threshold is taken as
 * its largest single product with a sampled document, which is low. */
kj_kept_shares kj_estimate_pruning(const kj_cost_model *m, kj_block r,
                                   const kj_dictionary *dictionary);

#endif
