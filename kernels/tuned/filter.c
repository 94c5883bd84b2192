/* Strategy "filter": bound every score of a tile from above in 16 bits, and give the defined score
 * only to rows whose bound reaches the threshold. quantise.h has the arithmetic. */
#include "kernels/base/memory.h"
#include "kernels/tuned/dense.h"
#include "kernels/tuned/lists.h"
#include "kernels/tuned/prune.h"
#include "kernels/tuned/quantise.h"
#include "kernels/tuned/rescore.h"
#include "kernels/tuned/seed.h"

static size_t equip(const kj_job *job, kj_worker *worker, size_t lanes, size_t features) {
    kj_context *context = job->context;
    size_t postings = features + 1 + KJ_POSTINGS_SLACK;
    kj_unfit(context, worker->exact.lanes);
    kj_unfit(context, worker->exact.weights);
    if (!kj_fit(context, worker->starts, kj_starts_needed(job)) ||
        !kj_fit(context, worker->found, lanes) ||
        !kj_fit(context, worker->filter.dense, kj_dense_bytes(job, lanes)) ||
        !kj_fit(context, worker->filter.postings, postings) ||
        !kj_fit(context, worker->filter.stage, KJ_STAGE_ITEMS) ||
        !kj_fit(context, worker->filter.sums, lanes))
        return 0;
    return kj_dense_bytes(job, lanes) + 4 * (kj_starts_needed(job) + postings + KJ_STAGE_ITEMS) +
           6 * lanes;
}

static size_t index_lists(const kj_job *job, kj_worker *worker) {
    kj_column_map map = job->columns.map;
    uint32_t skipped = job->plan.dense_columns;
    size_t total = kj_lists_lay_out(job, worker, skipped);
    uint32_t *starts = worker->starts.items;
    uint32_t *postings = worker->filter.postings.items;
    double factor = KJ_INNER_SCALE / worker->tile->reach;
    for (uint32_t lane = 0; lane < worker->tile->count; lane++) {
        kj_row row = kj_row_in_turn(worker->tile, lane, true);
        for (uint32_t i = 0; i < row.nnz; i++)
            postings[kj_claim_posting(starts, kj_column_of(map, row.dims[i]), skipped)] =
                kj_posting(lane, kj_quantise(row.weights[i], factor));
    }
    return total;
}

static size_t index_tile(const kj_job *job, kj_worker *worker) {
    size_t dense = job->plan.dense_columns > 0 ? kj_dense_index(job, worker) : 0;
    return dense + (job->plan.dense_columns < job->columns.count ? index_lists(job, worker) : 0);
}

/* Adds up the leading terms of each part. Returns the cycles of the model, or 0 if no sum moved. */
static double add_terms(const kj_job *job, kj_worker *worker, const kj_query *query, size_t dense,
                        size_t listed) {
    const kj_simd *simd = job->simd;
    uint16_t *sums = worker->filter.sums.items;
    size_t postings = 0;
    if (dense > 0)
        simd->add_dense(sums, (kj_dense_view){worker->filter.dense.items, worker->lanes},
                        kj_terms_at(&job->queries, query->first, dense));
    if (listed > 0) {
        kj_lists_view lists = {worker->starts.items, worker->filter.postings.items,
                               worker->filter.stage.items};
        postings = simd->add_lists(sums, lists,
                                   kj_terms_at(&job->queries, query->first + query->dense, listed));
    }
    worker->work.multiply_adds += postings;
    worker->work.counters[KJ_TUNED_DENSE_LANES] += dense * worker->tile->count;
    if (dense + postings == 0)
        return 0;
    return (double)(dense * worker->lanes / KJ_GROUP) * simd->costs.dense_group +
           (double)listed * simd->costs.list_start + (double)postings * simd->costs.posting;
}

static size_t collect(const kj_job *job, kj_worker *worker, uint32_t cut, bool keep_rest) {
    uint32_t *found = worker->found.items;
    size_t count = job->simd->collect(worker->filter.sums.items, worker->lanes, (uint16_t)cut,
                                      keep_rest, found);
    /* A padding lane can pick up a little from its neighbouring dense byte. */
    while (count > 0 && kj_candidate_lane(found[count - 1]) >= worker->tile->count)
        count--;
    return count;
}

/* Returns whether the visit is done. */
static bool visit_pruned(const kj_job *job, kj_worker *worker, kj_query *query, kj_visit visit) {
    uint32_t goal = kj_goal_of(&visit);
    visit.rest = kj_prune(job, query, goal);
    if (visit.rest == 0)
        return false;
    double cycles = add_terms(job, worker, query, query->dense_kept, query->listed_kept);
    size_t candidates = cycles > 0 ? collect(job, worker, goal - visit.rest, false) : 0;
    bool accepted = kj_prune_accept(job, query, cycles, candidates);
    worker->work.counters[accepted ? KJ_TUNED_VISITS_PRUNED : KJ_TUNED_VISITS_REDONE]++;
    if (accepted)
        kj_rescore(job, worker, &visit, candidates);
    return accepted;
}

static void visit_whole(const kj_job *job, kj_worker *worker, const kj_query *query,
                        const kj_visit *visit) {
    if (add_terms(job, worker, query, query->dense, query->listed) == 0)
        return;
    const kj_topk *set = visit->set;
    if (job->settings.seed == KJ_ON ||
        (job->settings.seed == KJ_AUTO && set->count < set->capacity)) {
        uint32_t cut = kj_seed_cut(worker->filter.sums.items, worker->lanes, set->capacity);
        if (cut > kj_goal_of(visit))
            kj_rescore(job, worker, visit, collect(job, worker, cut, true));
    }
    kj_rescore(job, worker, visit, collect(job, worker, kj_goal_of(visit), false));
}

static void visit_rows(const kj_job *job, kj_worker *worker, const uint32_t *rows, size_t count) {
    double per_reach = 1 / worker->tile->reach;
    for (size_t i = 0; i < count; i++) {
        kj_query *query = &job->queries.rows.items[rows[i]];
        kj_visit visit = {&job->r.rows[rows[i]], &job->sets[rows[i]], query->unit * per_reach, 0};
        if (!visit_pruned(job, worker, query, visit))
            visit_whole(job, worker, query, &visit);
    }
}

const kj_method kj_filter_method = {equip, index_tile, visit_rows};
