#include "kernels/tuned/filter_index.h"

#include <string.h>

#include "kernels/tuned/impacts.h"
#include "kernels/tuned/mutual.h"
#include "kernels/tuned/postings.h"
#include "kernels/tuned/quantise.h"
#include "kernels/tuned/stream.h"

size_t kj_filter_equip(const kj_job *job, kj_worker *worker, size_t documents, size_t features) {
    kj_context *context = job->context;
    uint32_t last = job->plan.stream ? 0 : job->dictionary.count;
    size_t lists = kj_lists_fit(context, &worker->lists, job->plan.dense_terms, last, features);
    size_t starts = kj_starts_needed(&worker->lists);
    size_t postings = starts > 0 ? features + KJ_POSTINGS_SLACK : 0;
    size_t impacts = kj_impact_bytes(job, documents);
    size_t summed = job->plan.stream ? job->r.count : kj_summed_together(job);
    size_t sums = summed * (documents + KJ_SUMS_SKEW);
    size_t candidates = documents + job->plan.most_waiting;
    size_t summing = job->plan.stream ? 0 : summed;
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
        !kj_fit(context, worker->filter.summing, summing) ||
        !kj_fit(context, worker->filter.maxima, documents) ||
        !kj_fit(context, worker->filter.merged, candidates) ||
        !kj_fit(context, worker->filter.sorted, candidates) ||
        !kj_fit(context, worker->filter.rescorer, 1) ||
        !kj_fit(context, worker->mutual.ends, mutual * starts) ||
        !kj_fit(context, worker->mutual.goals, mutual * documents) ||
        !kj_offering_fit(context, &worker->offered, offered))
        return 0;
    return impacts + 2 * sums + summing * sizeof(kj_summing) + lists +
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

size_t kj_filter_index(const kj_job *job, kj_worker *worker) {
    if (job->plan.stream) {
        kj_stream_tile(job, worker);
        return 0;
    }
    size_t stored = store_features(job, worker);
    if (kj_weights_are_whole(job))
        kj_offering_take_ids(&worker->offered, worker->tile);
    if (job->plan.mutual)
        kj_mutual_start_tile(worker);
    return stored;
}
