/* The method without the filter: each tile's scores are added up in double, in ascending dimension,
 * and so are the defined ones. It wins where rescoring would cost more than the filter saves: for
 * large k, for terms that cancel, and for masses of ties. */
#include <float.h>
#include <math.h>

#include "base/memory.h"
#include "kernels/tuned/job.h"
#include "kernels/tuned/postings.h"
#include "kernels/tuned/select.h"

/* With a posting for every so many documents, scanning them all beats a second walk. */
enum { SCAN_FROM = 3 };
enum { MOST_TERMS_AT_ONCE = 1024 };

static size_t equip(const kj_job *job, kj_worker *worker, size_t documents, size_t features) {
    kj_context *context = job->context;
    size_t lists = kj_lists_fit(context, &worker->lists, 0, job->dictionary.count, features);
    size_t postings = features + KJ_POSTINGS_SLACK;
    kj_unfit(context, worker->filter.impacts);
    kj_unfit(context, worker->filter.postings);
    kj_unfit(context, worker->filter.sums);
    if (lists == 0 || !kj_fit(context, worker->found, documents + 1) ||
        !kj_fit(context, worker->exact.documents, postings) ||
        !kj_fit(context, worker->exact.weights, postings) ||
        !kj_fit(context, worker->exact.staged_documents, KJ_STAGE_ITEMS) ||
        !kj_fit(context, worker->exact.staged_products, KJ_STAGE_ITEMS) ||
        !kj_fit(context, worker->exact.sums, documents) ||
        !kj_offering_fit(context, &worker->offered, documents))
        return 0;
    return lists + 6 * postings + (12 + KJ_OFFERING_BYTES) * documents +
           10 * (size_t)KJ_STAGE_ITEMS;
}

static size_t index_tile(const kj_job *job, kj_worker *worker) {
    kj_lists *lists = &worker->lists;
    kj_lists_start(lists, worker->tile, &job->dictionary);
    kj_features part;
    while (kj_lists_read(lists, &part))
        kj_lists_count(lists, part);
    kj_lists_lay_out(lists);
    uint16_t *documents = worker->exact.documents.items;
    float *weights = worker->exact.weights.items;
    while (kj_lists_place(lists, weights, &part)) {
        for (size_t i = 0; i < part.count; i++) {
            documents[part.terms[i]] = part.documents[i];
            weights[part.terms[i]] = part.weights[i];
        }
    }
    kj_offering_take_ids(&worker->offered, worker->tile);
    return lists->counted;
}

/* Both collectors fill `found` and `scores` with the sums that reach the cut, and clear all. */
static size_t collect_by_scan(const kj_job *job, kj_worker *worker, double cut) {
    double *sums = worker->exact.sums.items;
    size_t count = job->simd->collect_exact(sums, worker->documents, cut, worker->found.items);
    for (size_t i = 0; i < count; i++) {
        worker->offered.scores.items[i] = kj_key_of(sums[worker->found.items[i]]);
        sums[worker->found.items[i]] = 0;
    }
    return count;
}

static size_t collect_from_stage(kj_worker *worker, size_t postings, double cut) {
    double *sums = worker->exact.sums.items;
    const uint16_t *staged = worker->exact.staged_documents.items;
    uint64_t *scores = worker->offered.scores.items;
    uint32_t *found = worker->found.items;
    size_t count = 0;
    for (size_t i = 0; i < postings; i++) {
        uint32_t document = found[count] = staged[i];
        double score = sums[document];
        scores[count] = kj_key_of(score);
        sums[document] = 0;
        count += score >= cut;
    }
    return count;
}

static void visit_row(const kj_job *job, kj_worker *worker, const kj_row *r, kj_topk *set) {
    kj_exact_view lists = {worker->lists.starts.items, worker->exact.documents.items,
                           worker->exact.weights.items, worker->exact.staged_documents.items,
                           worker->exact.staged_products.items};
    size_t postings = 0;
    for (size_t first = 0; first < r->nnz; first += MOST_TERMS_AT_ONCE) {
        uint32_t terms[MOST_TERMS_AT_ONCE];
        size_t count = KJ_MIN(r->nnz - first, MOST_TERMS_AT_ONCE);
        kj_look_up_row(&job->dictionary, r, first, count, terms);
        postings +=
            job->simd->add_exact(worker->exact.sums.items, lists, terms, r->weights + first, count);
    }
    worker->work.multiply_adds += postings;
    double cut = KJ_MAX(set->prune_score, DBL_MIN); /* no product of floats is smaller */
    if (set->count == set->capacity && set->heap[0].id < worker->offered.least_id)
        cut = kj_value_of(kj_key_of(cut) + 1); /* the whole tile would lose a tie */
    size_t needed = (size_t)set->capacity + 1; /* one may be the excluded row */
    if (set->count < set->capacity && postings * SCAN_FROM >= worker->documents &&
        postings > 2 * needed)
        cut = fmax(cut, kj_cut_for_many(worker->exact.sums.items, worker->documents, needed,
                                        worker->offered.scores.items));
    bool staged = postings < KJ_STAGED && r->nnz <= MOST_TERMS_AT_ONCE;
    size_t count = staged && postings * SCAN_FROM < worker->documents
                       ? collect_from_stage(worker, postings, cut)
                       : collect_by_scan(job, worker, cut);
    const uint32_t *ids = worker->offered.ids.items;
    uint32_t *found = worker->found.items;
    for (size_t i = 0; i < count; i++)
        found[i] = ids[found[i]];
    worker->funnel.finished += count;
    kj_offer_many(set, found, worker->offered.scores.items, count, worker->offered.sorted.items);
}

static void visit_rows(const kj_job *job, kj_worker *worker, const uint32_t *rows, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count)
            kj_prefetch_row(&job->r.rows[rows[i + 1]], true);
        visit_row(job, worker, &job->r.rows[rows[i]], &job->sets[rows[i]]);
        job->thresholds.items[rows[i]] = job->sets[rows[i]].prune_score;
    }
}

const kj_method kj_exact_method = {equip, index_tile, visit_rows, NULL};
