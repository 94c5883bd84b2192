/* Strategy "filter": bound every score of a tile from above in 16 bits, and make candidates of the
 * documents whose bound reaches the threshold. */
#include "base/memory.h"
#include "kernels/tuned/candidates.h"
#include "kernels/tuned/impacts.h"
#include "kernels/tuned/mutual.h"
#include "kernels/tuned/postings.h"
#include "kernels/tuned/prune.h"
#include "kernels/tuned/quantise.h"
#include <string.h>

static size_t equip(const kj_job *job, kj_worker *worker, size_t documents, size_t features) {
    kj_context *context = job->context;
    size_t lists = kj_lists_fit(context, &worker->lists, job->plan.dense_terms,
                                job->dictionary.count, features);
    size_t starts = kj_starts_needed(&worker->lists);
    size_t postings = starts > 0 ? features + KJ_POSTINGS_SLACK : 0;
    size_t impacts = kj_impact_bytes(job, documents);
    size_t summed = kj_summed_together(job);
    size_t sums = summed * (documents + KJ_SUMS_SKEW);
    size_t candidates = documents + job->plan.most_waiting;
    size_t offered = kj_weights_are_whole(job) ? documents : 0;
    size_t mutual = job->plan.mutual;
    kj_unfit(context, worker->exact.documents);
    kj_unfit(context, worker->exact.weights);
    if (lists == 0 || !kj_fit(context, worker->found, documents + 1) ||
        !kj_fit(context, worker->filter.impacts, impacts) ||
        !kj_fit(context, worker->filter.postings, postings) ||
        !kj_fit(context, worker->filter.stage, KJ_STAGE_ITEMS) ||
        !kj_fit(context, worker->filter.accumulators, documents) ||
        !kj_fit(context, worker->filter.sums, sums) ||
        !kj_fit(context, worker->filter.summing, summed) ||
        !kj_fit(context, worker->filter.maxima, documents) ||
        !kj_fit(context, worker->filter.merged, candidates) ||
        !kj_fit(context, worker->filter.sorted, candidates) ||
        !kj_fit(context, worker->filter.rescorer, 1) ||
        !kj_fit(context, worker->mutual.ends, mutual * starts) ||
        !kj_fit(context, worker->mutual.goals, mutual * documents) ||
        !kj_offering_fit(context, &worker->offered, offered))
        return 0;
    return impacts + 2 * sums + summed * sizeof(kj_summing) + lists +
           4 * (postings + KJ_STAGE_ITEMS) + 8 * documents + 16 * candidates +
           mutual * (4 * starts + 2 * documents) + KJ_OFFERING_BYTES * offered +
           sizeof(kj_rescorer);
}

static void quantise_part(const kj_job *job, const kj_worker *worker, kj_features part,
                          uint32_t *quantised) {
    job->simd->quantise(part.weights, part.count, KJ_DOCUMENT_SCALE / worker->tile->reach,
                        quantised);
}

static size_t store_features(const kj_job *job, kj_worker *worker) {
    kj_lists *lists = &worker->lists;
    kj_lists_start(lists, worker->tile, &job->dictionary);
    uint32_t quantised[KJ_READ_AT_ONCE];
    size_t impacts = 0;
    size_t cleared = 0;
    kj_features part;
    while (kj_lists_read(lists, &part)) {
        if (job->plan.dense_terms > 0) {
            quantise_part(job, worker, part, quantised);
            impacts += kj_store_impacts(job, worker, &part, quantised, &cleared);
        }
        kj_lists_count(lists, part);
    }
    kj_lists_lay_out(lists);
    uint32_t *postings = worker->filter.postings.items;
    while (kj_lists_place(lists, postings, &part)) {
        quantise_part(job, worker, part, quantised);
#pragma GCC unroll 4
        for (size_t i = 0; i < part.count; i++)
            postings[part.terms[i]] = kj_posting(part.documents[i], quantised[i]);
    }
    return impacts + lists->counted;
}

static size_t index_tile(const kj_job *job, kj_worker *worker) {
    size_t stored = store_features(job, worker);
    if (kj_weights_are_whole(job))
        kj_offering_take_ids(&worker->offered, worker->tile);
    if (job->plan.mutual)
        kj_mutual_start_tile(worker);
    return stored;
}

static bool priming_pays(const kj_job *job, const kj_worker *worker, const kj_visit *visit) {
    if (job->settings.seed != KJ_AUTO)
        return job->settings.seed == KJ_ON;
    size_t hits = visit->dense ? worker->tile->count : KJ_MIN(visit->postings, worker->tile->count);
    size_t bearable = isinf(visit->overstated) ? job->plan.most_waiting : 0;
    return hits > KJ_MAX(bearable, 2 * (size_t)job->context->k + 16);
}

/* Strategy "seed": a first threshold from the tile's highest bounds, so that not every document
 * becomes a candidate. Loose bounds vouch for nothing until they are rescored. */
static void prime_threshold(const kj_job *job, kj_worker *worker, const kj_visit *visit) {
    uint16_t cut = kj_visit_cut_for_best(job, worker, visit);
    if (cut <= kj_cut_of(job, visit))
        return;
    job->queries.items[visit->row].primed = true;
    if (isinf(visit->overstated))
        kj_candidates_add(job, worker, visit, kj_visit_pick(job, worker, visit, cut), true);
    else
        kj_raise_threshold(job, visit->row, ((float)cut - visit->overstated) / visit->unit);
}

/* Whole weights tie in masses. If all of the tile would lose a tie, it must score 1 more. */
static uint16_t cut_past_ties(const kj_job *job, const kj_worker *worker, const kj_visit *visit) {
    const kj_topk *set = &job->sets[visit->row];
    uint16_t cut = kj_cut_of(job, visit);
    if (!kj_weights_are_whole(job) || set->count < set->capacity ||
        set->heap[0].id >= worker->offered.least_id)
        return cut;
    double goal = fmin((set->prune_score + 1) * visit->unit, UINT16_MAX);
    return (uint16_t)fmax(goal - visit->rest, cut);
}

static void visit_whole(const kj_job *job, kj_worker *worker, kj_visit *visit) {
    kj_tile_query *query = &job->queries.items[visit->row];
    bool sharing = job->mutual.on && kj_mutual_limit(job, worker, visit);
    kj_visit_add_lists(job, worker, visit, query->listed);
    kj_visit_add_impacts(job, worker, visit);
    if (!visit->dense && kj_sums_only_rise(job))
        visit->overstated = kj_most_overstated(query->listed);
    if (sharing)
        kj_mutual_share(job, worker, visit);
    if (!query->primed && priming_pays(job, worker, visit))
        prime_threshold(job, worker, visit);
    size_t hits = kj_visit_collect(job, worker, visit, cut_past_ties(job, worker, visit));
    kj_candidates_add(job, worker, visit, hits, false);
    if (sharing)
        kj_mutual_note_threshold(job, worker, visit->row);
}

static void visit_row(const kj_job *job, kj_worker *worker, size_t row, const uint16_t *sums) {
    const kj_tile_query *query = &job->queries.items[row];
    kj_visit visit = {.row = row,
                      .unit = query->unit / worker->tile->reach,
                      .documents = worker->documents,
                      .ends = worker->lists.starts.items + 1,
                      .dense = kj_runs_in(query->runs.same) > 0,
                      .sums = sums,
                      .overstated = INFINITY};
    if (!job->plan.prune || !kj_visit_pruned(job, worker, &visit))
        visit_whole(job, worker, &visit);
}

/* With `runs`, those are fetched too; they follow the terms. */
static void prefetch_query(const kj_job *job, size_t next, size_t after_next, bool runs) {
    const kj_tile_query *query = &job->queries.items[next];
    kj_prefetch(&job->queries.items[after_next]);
    kj_prefetch(&job->queries.items[after_next].time_saved);
    size_t words = runs ? kj_runs_in(query->runs.same) + kj_terms_in(query->runs.same) : 0;
    for (size_t at = 0;
         at < KJ_MIN(query->listed + words / 2 + 8, query->time_saved > 0 ? 32u : 128u); at += 16)
        kj_prefetch(query->terms + at);
    kj_prefetch(kj_waiting_of(job, next) + query->waiting);
}

static void visit_rows(const kj_job *job, kj_worker *worker, const uint32_t *rows, size_t count) {
    size_t together = kj_summed_together(job);
    for (size_t i = 0, slot = 0; i < count; i++, slot = slot + 1 < together ? slot + 1 : 0) {
        if (i + 2 < count)
            prefetch_query(job, rows[i + 1], rows[i + 2], together == 0);
        if (slot == 0 && together > 0)
            kj_sum_impacts(job, worker, rows + i, KJ_MIN(together, count - i));
        const uint16_t *sums = together > 0 ? kj_sums_at(worker, slot) : NULL;
        visit_row(job, worker, rows[i], sums);
    }
    kj_rescorer_take(worker->filter.rescorer.items, NULL);
}

const kj_method kj_filter_method = {equip, index_tile, visit_rows, kj_candidates_settle};
