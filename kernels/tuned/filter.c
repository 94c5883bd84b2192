/* Strategy "filter": bound every score of a tile from above in 16 bits, and make candidates of the
 * documents whose bound reaches the threshold. quantise.h has the arithmetic. */
#include <string.h>

#include "base/memory.h"
#include "kernels/tuned/candidates.h"
#include "kernels/tuned/filter_index.h"
#include "kernels/tuned/impacts.h"
#include "kernels/tuned/prune.h"
#include "kernels/tuned/quantise.h"
#include "kernels/tuned/stream.h"

/* A document whose bound is below this cannot enter the set, even on a tie. */
static uint32_t goal_of(const kj_job *job, const kj_visit *visit) {
    double goal = job->thresholds.items[visit->row] * visit->unit;
    return goal > UINT16_MAX ? UINT16_MAX : (uint32_t)goal;
}

/* The same for an accumulator. At least 1: at 0, none of the terms added is shared. */
static uint16_t cut_of(const kj_job *job, const kj_visit *visit) {
    uint32_t goal = goal_of(job, visit);
    return (uint16_t)(goal > visit->rest ? goal - visit->rest : 1);
}

/* What one visit put into the accumulators. */
typedef struct {
    size_t postings;
    bool dense;
} addition;

/* Postings go first, because only impacts stop at the largest accumulator. */
static addition add_terms(const kj_job *job, kj_worker *worker, kj_visit *visit,
                          kj_portion portion) {
    kj_query *query = &job->queries.items[visit->row];
    addition added = {.dense = kj_runs_in(portion) > 0};
    if (portion.listed > 0) {
        kj_postings_view lists = {worker->starts.items, worker->starts.items + 1, worker->filter.postings.items, worker->filter.stage.items, 0};
        added.postings = job->simd->add_postings(worker->filter.accumulators.items, lists,
                                                 (kj_query_terms){query->terms, portion.listed});
        worker->work.multiply_adds += added.postings;
    }
    if (added.dense)
        visit->rest += kj_add_impacts(job, worker, query, portion);
    return added;
}

/* Each shared term had a multiply of its own, which may have lost under 1. */
static addition take_streamed(const kj_job *job, kj_worker *worker, kj_visit *visit) {
    memcpy(worker->filter.accumulators.items,
           worker->filter.streamed.items + visit->row * (worker->documents + KJ_STREAM_SKEW),
           worker->documents * sizeof(uint16_t));
    visit->rest += job->r.rows[visit->row].nnz;
    worker->work.counters[KJ_TUNED_DENSE_LANES] += worker->tile->features;
    return (addition){.dense = true};
}

static size_t collect_from_stage(kj_worker *worker, size_t postings, uint32_t cut) {
    uint16_t *accumulators = worker->filter.accumulators.items;
    const uint32_t *stage = worker->filter.stage.items;
    uint32_t *hits = worker->found.items;
    size_t count = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < postings; i++) {
        size_t document = stage[i] >> 16;
        uint32_t sum = accumulators[document];
        accumulators[document] = 0;
        if (sum >= cut)
            hits[count++] = kj_hit(sum, document);
    }
    return count;
}

static size_t collect_by_scan(const kj_job *job, kj_worker *worker, uint16_t cut, bool keep_rest) {
    uint32_t *hits = worker->found.items;
    size_t count = job->simd->collect(worker->filter.accumulators.items, worker->documents, cut,
                                      keep_rest, hits);
    /* Padding can pick up a little from its neighbouring impact. */
    while (count > 0 && kj_hit_document(hits[count - 1]) >= worker->tile->count)
        count--;
    return count;
}

static bool touched_few(const kj_job *job, const kj_worker *worker, addition added) {
    const kj_costs *costs = job->plan.costs;
    return !added.dense && added.postings < KJ_STAGED &&
           (double)added.postings * costs->walk_posting * KJ_GROUP <=
               costs->scan_group * (double)worker->documents;
}

/* Leaves the hits in worker->found, and all accumulators at 0. */
static size_t collect(const kj_job *job, kj_worker *worker, addition added, uint16_t cut) {
    return touched_few(job, worker, added) ? collect_from_stage(worker, added.postings, cut)
                                           : collect_by_scan(job, worker, cut, false);
}

/* Returns false if pruning has not paid. */
static bool visit_pruned(const kj_job *job, kj_worker *worker, kj_visit visit) {
    kj_query *query = &job->queries.items[visit.row];
    kj_portion kept;
    visit.rest = kj_prune(job, query, goal_of(job, &visit), &kept);
    if (visit.rest == 0)
        return false;
    addition added = add_terms(job, worker, &visit, kept);
    size_t hits = collect(job, worker, added, cut_of(job, &visit));
    bool accepted = kj_prune_accept(job, query, kept, worker->documents, added.postings, hits);
    worker->work.counters[accepted ? KJ_TUNED_VISITS_PRUNED : KJ_TUNED_VISITS_REDONE]++;
    if (accepted)
        kj_candidates_add(job, worker, &visit, hits, false);
    return accepted;
}

static bool priming_pays(const kj_job *job, const kj_worker *worker, const kj_visit *visit,
                         addition added) {
    if (job->settings.seed != KJ_AUTO)
        return job->settings.seed == KJ_ON;
    size_t hits = added.dense ? worker->tile->count : KJ_MIN(added.postings, worker->tile->count);
    size_t bearable = isinf(visit->overstated) ? job->plan.most_waiting : 0;
    bearable = job->dictionary.by_sign ? 0 : bearable; /* subtracting needs a threshold */
    return hits > KJ_MAX(bearable, 2 * (size_t)job->context->k + 16 + worker->documents / KJ_GROUP);
}

/* Strategy "seed": a first threshold from the tile's highest bounds, so that not every document
 * becomes a candidate. Loose bounds vouch for nothing until they are rescored. */
static void prime_threshold(const kj_job *job, kj_worker *worker, const kj_visit *visit) {
    uint16_t *accumulators = worker->filter.accumulators.items;
    size_t needed = kj_documents_needed(&job->sets[visit->row]);
    size_t maxima = KJ_MIN((4 * needed / KJ_GROUP + 1) * KJ_GROUP, worker->documents);
    uint32_t cut = job->simd->cut_for_best(accumulators, worker->documents, needed,
                                           worker->filter.maxima.items, maxima);
    if (cut <= cut_of(job, visit))
        return;
    job->queries.items[visit->row].primed = true;
    if (isinf(visit->overstated)) {
        kj_candidates_add(job, worker, visit, collect_by_scan(job, worker, (uint16_t)cut, true),
                          true);
    } else {
        kj_raise_threshold(job, visit->row, ((float)cut - visit->overstated) / visit->unit);
    }
}

/* An accumulator that falls to 0 must not hide a neighbour. Beyond that, the hits, of which about a
 * third get rescored, must cost more than the opposed terms would. */
static bool subtracting_pays(const kj_job *job, kj_worker *worker, const kj_visit *visit) {
    kj_portion opposed = job->queries.items[visit->row].opposed;
    if (kj_runs_in(opposed) == 0 || goal_of(job, visit) <= visit->rest)
        return false;
    const uint32_t *found = worker->found.items;
    size_t hits = collect_by_scan(job, worker, cut_of(job, visit), true);
    for (size_t i = 0; i < hits; i++)
        worker->filter.accumulators.items[kj_hit_document(found[i])] =
            (uint16_t)kj_hit_sum(found[i]);
    return (double)hits / 3 * job->plan.rescoring >
           kj_impacts_cost(job->plan.costs, opposed, worker->documents);
}

static void visit_whole(const kj_job *job, kj_worker *worker, kj_visit visit) {
    kj_query *query = &job->queries.items[visit.row];
    addition added = job->plan.stream ? take_streamed(job, worker, &visit)
                                      : add_terms(job, worker, &visit, query->all);
    if (!added.dense && !job->r_summary.negative && !job->batch->summary.negative)
        visit.overstated = kj_most_overstated(query->all.listed);
    if (!query->primed && priming_pays(job, worker, &visit, added))
        prime_threshold(job, worker, &visit);
    if (subtracting_pays(job, worker, &visit))
        kj_subtract_opposed(job, worker, query);
    kj_candidates_add(job, worker, &visit, collect(job, worker, added, cut_of(job, &visit)), false);
}

static void prefetch_query(const kj_job *job, size_t next, size_t after_next) {
    const kj_query *query = &job->queries.items[next];
    kj_prefetch(&job->queries.items[after_next]);
    size_t items = query->all.listed + (kj_runs_in(query->all) + kj_dense_terms_in(query->all)) / 2;
    for (size_t at = 0; at < KJ_MIN(items + 8, query->credit > 0 ? 32u : 128u); at += 16)
        kj_prefetch(query->terms + at);
    kj_prefetch(job->waiting.items + next * job->plan.most_waiting + query->waiting);
}

static void visit_rows(const kj_job *job, kj_worker *worker, const uint32_t *rows, size_t count) {
    double per_reach = 1 / worker->tile->reach;
    for (size_t i = 0; i < count; i++) {
        if (i + 2 < count && !job->plan.stream)
            prefetch_query(job, rows[i + 1], rows[i + 2]);
        kj_visit visit = {rows[i], job->queries.items[rows[i]].unit * per_reach, 0, INFINITY};
        if (!job->plan.prune || !visit_pruned(job, worker, visit))
            visit_whole(job, worker, visit);
    }
    kj_rescorer_take(worker->filter.rescorer.items, NULL);
}

const kj_method kj_filter_method = {kj_filter_equip, kj_filter_index, visit_rows,
                                    kj_candidates_settle};
