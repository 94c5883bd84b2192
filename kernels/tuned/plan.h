/* Chooses the strategies from statistics of the rows at hand, by a model of their cost in cycles.
 */
#ifndef KJ_TUNED_PLAN_H
#define KJ_TUNED_PLAN_H

#include "kernels/tuned/batch.h"
#include "kernels/tuned/columns.h"
#include "kernels/tuned/settings.h"

typedef struct {
    bool filter;            /* bound in 16 bits and rescore, or else add up in double */
    uint32_t dense_columns; /* for the filter, columns 1 to this are stored for every row */
    kj_tile_shape filter_tile, exact_tile;
    double rescore_cycles;    /* for one pair */
    double rescore_allowance; /* the share of pairs rescored at which the filter stops paying */
} kj_plan;

/* Also renumbers the columns by falling frequency in a sample of the batch. */
bool kj_plan_make(kj_context *context, const kj_tuned_settings *settings, kj_block r,
                  const kj_batch *batch, kj_columns *columns, kj_plan *plan);

#endif
