/* How often each column occurs, in evenly spaced samples of R and of a batch. */
#ifndef KJ_TUNED_CENSUS_H
#define KJ_TUNED_CENSUS_H

#include "kernels/tuned/batch.h"
#include "kernels/tuned/columns.h"

typedef struct {
    uint16_t *in_r, *in_s; /* by column: the sampled rows that have it */
    double r_rows, s_rows; /* the sizes of the samples */
    double negative_share; /* of the weights of R, plus that of S */
    size_t longest_r;      /* the most features in any row of R, sampled or not */
} kj_census;

/* Also renumbers the columns so that in_s never rises. Neither side may be empty. */
bool kj_census_take(kj_context *context, kj_block r, const kj_batch *batch, kj_columns *columns,
                    kj_census *census);
void kj_census_release(kj_context *context, kj_census *census);

#endif
