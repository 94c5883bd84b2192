/* Joins rows of S with a block of R: batch by batch, slice by slice, by the method that is planned.
 *
 * A pair is passed over only if an upper bound of its score is below the threshold, or equals it
 * and the pair would lose the tie by its id. The list says why each step's bound is safe. In it,
 * |r| is the norm of a query, reach is the largest norm of a document in this tile or a later
 * one, and an accumulator is the 16-bit sum that holds one document's bound.
 *
 * - Suffixes: Weights enter as magnitudes, scaled by the query's norm or the largest of S, and
 *   rounded up. A rough score of n terms is at most n parts in about 56,000 too low, and 32√n +
 *   n/128 + 3 too high. It raises a threshold only where no weight is negative.
 * - Finishing a query r: By Cauchy-Schwarz no remaining score exceeds |r| x reach.
 * - Postings: Weights enter as magnitudes, scaled by |r| and by reach, and rounded up. Each
 *   product is rounded up too. The scale leaves room for that, so an accumulator cannot wrap.
 * - Impacts: Bytes are rounded up, and terms that share a multiply take their largest weight.
 *   Each multiplication can round down by less than 1, so 1 is added for it. Where a sum of
 *   bytes overflows, its terms are added again one by one. An accumulator that overflows stays
 *   at its largest value, which passes every threshold. Negative products are taken off with
 *   everything rounded down.
 * - Pruned terms: By Cauchy-Schwarz they add at most their own norm x reach. After a probe, a
 *   smaller norm is used in place of reach: the most that a document can have left, given its
 *   sum over the terms that were kept.
 * - A probe: Where no weight is negative, a part of a score is a lower bound of it.
 * - A shared bound: In a self-join, the bound of r with s also bounds s with r. The two rows
 *   have different scales, so in converting between them the bound is rounded up and the
 *   threshold of s down.
 * - A threshold from bounds: Without impacts, pruning or negative weights, the rounding of n
 *   terms overstates a score by at most n + 9√n + 2 parts in about 65,000 of |r| x reach. So the
 *   k-th best bound minus that error is a safe threshold.
 * - Whole weights: Their scores are whole, so a bound is rounded down. If it overstates by less
 *   than 1, it is the score.
 * - Floating point: Norms, scales and the defined score itself err by under 2^-21 in all. Every
 *   threshold is lowered by 2^-17. */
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
    size_t r_bytes;         /* of the block */
    size_t waiting_bytes;   /* what waiting candidates may take, beside a share of that */
    size_t planned_rows;    /* the size of the batch that its plan was made for */
} kj_engine;

void kj_engine_start(kj_engine *engine, kj_context *context, kj_tuned_settings settings,
                     kj_recall_policy *policy);

/* Call before the first join with each new block of R. */
void kj_engine_take_r(kj_engine *engine, kj_block r);

/* Sets the memory that joins may take, from the bytes of the harness's block of S. */
void kj_engine_allow(kj_engine *engine, size_t s_bytes);

/* Makes job.plan for the leading `rows` and the batch at hand. kj_engine_join does that itself. */
bool kj_engine_plan(kj_engine *engine, kj_block rows);

/* Plans the first batch and slice of a join, and gives the nanoseconds that a pair should take. */
bool kj_engine_forecast(kj_engine *engine, kj_block r, kj_block s, double *nanoseconds);

bool kj_engine_join(kj_engine *engine, kj_block r, kj_topk *sets, kj_counted s);

#endif
