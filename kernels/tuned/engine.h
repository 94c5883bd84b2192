/* Joins rows of S with a block of R: batch by batch, slice by slice, by the method that is planned.
 */
#ifndef KJ_TUNED_ENGINE_H
#define KJ_TUNED_ENGINE_H

#include "kernels/tuned/direct.h"
#include "kernels/tuned/pipeline.h"
#include "kernels/tuned/terms.h"

typedef struct {
    kj_job job;
    kj_batch batch;
    kj_pipeline pipeline;
    kj_direct direct;
    kj_term_choice terms;
    const kj_row *prepared; /* the first row of the slice that `job` describes, or NULL */
    kj_counted r;           /* the block */
    size_t waiting_bytes;   /* what waiting candidates may take, beside a share of that */
    size_t planned_rows;    /* the size of the batch that its plan was made for */
} kj_engine;

void kj_engine_start(kj_engine *engine, kj_context *context, kj_tuned_settings settings,
                     kj_recall_policy *policy);

/* Sets the block of R for the joins that follow. */
void kj_engine_take_r(kj_engine *engine, kj_block r);

/* Sets the memory that joins may take, from the bytes of the harness's block of S. */
void kj_engine_allow(kj_engine *engine, size_t s_bytes);

/* Plans the first batch and slice of a join, and gives the nanoseconds that a pair should take. */
bool kj_engine_forecast(kj_engine *engine, kj_block r, kj_block s, double *nanoseconds);

bool kj_engine_join(kj_engine *engine, kj_topk *sets, kj_counted s);

#endif
