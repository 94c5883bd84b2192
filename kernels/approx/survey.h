/* A look at a batch of S before any work on it: whether it can be searched, and how well. */
#ifndef KJ_APPROX_SURVEY_H
#define KJ_APPROX_SURVEY_H

#include "kernels/approx/index.h"

typedef struct {
    bool suitable; /* whether a search is possible at all; if not, the rest is not set */
    bool skewed;   /* a few norms are far above the rest, so `tuned` skips most of its work */
    double features;
    kj_banding banding; /* without its depth */
    double evenness; /* of a row's weights: 1 if they are equal, and near 0 if one has the norm */
    double exact_query; /* the cost of one query in `tuned`, apart from its index */
} kj_batch_survey;

/* Also makes the dictionary of `r`. Leaves exact_query to the caller. */
bool kj_survey_batch(kj_context *context, kj_block r, kj_block s, kj_dictionary *dictionary,
                     kj_batch_survey *survey);

#endif
