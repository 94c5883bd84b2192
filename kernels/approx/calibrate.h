/* Finds a cheap effort at which the sample keeps the promise. */
#ifndef KJ_APPROX_CALIBRATE_H
#define KJ_APPROX_CALIBRATE_H

#include "kernels/approx/trial.h"

/* Costs are those of one query. */
typedef struct {
    kj_search_team *team;
    const kj_query_sample *sample;
    const kj_topk *sets;
    kj_promise promise;
    int first_level;      /* to try */
    kj_effort earlier;    /* chosen for the last batch of S; all 0 for the first */
    double most_cost;     /* that is worth a search */
    double features_each; /* of a document */
} kj_calibration;

typedef struct {
    kj_effort effort; /* all 0 if none will do */
    bool exhausted;   /* if so, whether the index ran out of levels before the cost ran out */
} kj_calibrated;

bool kj_calibrate(kj_context *context, const kj_calibration *task, kj_calibrated *result);

#endif
