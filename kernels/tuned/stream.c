#include "kernels/tuned/stream.h"

#include <string.h>

#include "base/memory.h"
#include "kernels/tuned/quantise.h"

enum { PART = 1024, AHEAD = 2 };

/* Both sides have the documents' scale, since impacts stop at the largest accumulator. Each shared
 * term has a multiply of its own, which may lose under 1. */
bool kj_stream_prepare(kj_job *job) {
    size_t width = kj_stream_width(job->r.count);
    size_t bytes = ((size_t)job->dictionary.count + 1) * width;
    if (!kj_fit(job->context, job->queries, job->r.count) ||
        !kj_fit(job->context, job->query_impacts, bytes))
        return false;
    uint8_t *impacts = memset(job->query_impacts.items, 0, bytes);
    for (uint32_t query = 0; query < job->r.count; query++) {
        const kj_row *row = &job->r.rows[query];
        double factor = KJ_DOCUMENT_SCALE * job->per_norm.items[query];
        job->queries.items[query] = (kj_query){
            .unit = factor * KJ_DOCUMENT_SCALE / 65536 / KJ_OUTWARD, .rounding = row->nnz};
        for (size_t first = 0; first < row->nnz; first += PART) {
            uint32_t terms[PART];
            uint32_t weights[PART];
            size_t count = KJ_MIN(row->nnz - first, PART);
            kj_look_up_row(&job->dictionary, row, first, count, terms);
            job->simd->quantise(row->weights + first, count, factor, weights);
            for (size_t i = 0; i < count; i++)
                impacts[terms[i] * width + kj_impact_place(query)] = kj_impact(weights[i]);
        }
    }
    return true;
}

static void add_document(const kj_job *job, const kj_row *row, double factor, uint16_t *sums) {
    size_t width = kj_stream_width(job->r.count);
    kj_impacts_view impacts = {job->query_impacts.items, width, width};
    for (size_t first = 0; first < row->nnz; first += PART) {
        uint32_t terms[PART];
        uint32_t weights[PART];
        size_t count = KJ_MIN(row->nnz - first, PART);
        kj_look_up_row(&job->dictionary, row, first, count, terms);
        job->simd->quantise(row->weights + first, count, factor, weights);
        job->simd->add_single_impacts(sums, impacts, terms, weights, count);
    }
}

void kj_stream_tile(const kj_job *job, kj_worker *worker) {
    const kj_tile *tile = worker->tile;
    size_t queries = job->r.count;
    uint16_t sums[KJ_MOST_STREAMED];
    for (size_t document = 0; document < worker->documents; document++) {
        memset(sums, 0, kj_stream_width(queries) * sizeof *sums);
        if (document + AHEAD < tile->count)
            kj_prefetch_row(&tile->documents[document + AHEAD].row, true);
        if (document < tile->count)
            add_document(job, &tile->documents[document].row, KJ_DOCUMENT_SCALE / tile->reach,
                         sums);
        for (size_t query = 0; query < queries; query++)
            kj_sums_at(worker, query)[document] = sums[query];
    }
    worker->work.counters[KJ_TUNED_DENSE_LANES] += queries * tile->features;
}
