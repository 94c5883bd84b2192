/* Searches the sample with one level, and learns the outcome of every patience at once. */
#ifndef KJ_APPROX_TRIAL_H
#define KJ_APPROX_TRIAL_H

#include "kernels/approx/confidence.h"
#include "kernels/approx/sample.h"
#include "kernels/approx/search.h"

enum { KJ_PATIENCE_STEPS = 32 };

/* They rise by equal ratios. */
double kj_patience_at(size_t step, size_t k);

typedef struct {
    kj_effort effort;
    kj_misses overall; /* among the true neighbours so far */
    kj_misses here;    /* among those of them that are in this index */
    double rescored;   /* candidates, for each query */
    double rescoring;  /* their cost */
    double cost;       /* of a whole query */
} kj_trial_outcome;

/* The sample's truths include the index's documents, and the block's `sets` do not. */
typedef struct {
    const kj_query_sample *sample;
    const kj_topk *sets;
    kj_promise promise;
    int level;
    double most_patience;
} kj_trial_request;

/* By rising patience. There are none if even the most would break the promise; the trial then ends
 * early. */
typedef struct {
    size_t steps;
    kj_trial_outcome outcomes[KJ_PATIENCE_STEPS];
} kj_trial_result;

bool kj_try_level(kj_context *context, kj_search_team *team, const kj_trial_request *request,
                  kj_trial_result *result);

#endif
