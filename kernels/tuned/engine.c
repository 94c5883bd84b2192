#include "kernels/tuned/engine.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "kernels/tuned/mutual.h"

enum { MOST_SLICE_ROWS = 1 << 17 };

/* With the carry, the batch and the dictionary, these keep the fixed memory under 64 MB. */
enum { FIXED_WORKER_BYTES = 16 << 20, FIXED_WAITING_BYTES = 6 << 20 };

void kj_engine_start(kj_engine *engine, kj_context *context, kj_tuned_settings settings,
                     kj_recall_policy *policy) {
    engine->job.context = context;
    engine->job.simd = kj_simd_for(context->isa);
    engine->job.settings = settings;
    engine->terms = (kj_term_choice){.settings = &engine->job.settings, .policy = policy};
}

void kj_engine_take_r(kj_engine *engine, kj_block r) {
    engine->r = kj_count(r);
    engine->prepared = NULL;
}

void kj_engine_allow(kj_engine *engine, size_t s_bytes) {
    engine->pipeline.worker_bytes = FIXED_WORKER_BYTES + kj_bytes_of(engine->r) / 2 + s_bytes;
    engine->terms.block_bytes = kj_bytes_of(engine->r) + s_bytes;
    engine->waiting_bytes = FIXED_WAITING_BYTES + s_bytes / 2;
}

/* A thread's share, less its other scratch. Below the least, it is better that threads stand idle.
 */
static size_t tile_bytes(const kj_engine *engine) {
    enum { SCRATCH = 2 << 20, LEAST = 6 << 20, MOST = 16 << 20 };
    size_t share = engine->pipeline.worker_bytes / (size_t)engine->job.context->threads;
    return KJ_MIN(KJ_MAX(share, LEAST), MOST) - SCRATCH;
}

static bool summarise_slice(kj_engine *engine, kj_block rows) {
    kj_job *job = &engine->job;
    job->r = rows;
    if (!kj_fit(job->context, job->per_norm, job->r.count) ||
        !kj_fit(job->context, job->thresholds, job->r.count))
        return false;
    job->r_summary = kj_summarise(job->context, job->r, job->per_norm.items);
    for (size_t i = 0; i < job->r.count; i++)
        job->per_norm.items[i] = job->per_norm.items[i] > 0 ? 1 / job->per_norm.items[i] : 0;
    return true;
}

/* The exact method adds every product, so its terms ignore signs. A slice can only shrink when
 * they are told apart, so it keeps its rows. */
static bool forget_signs(kj_job *job) {
    return !job->dictionary.by_sign ||
           kj_dictionary_make(job->context, &job->dictionary, false, job->batch->features, &job->r);
}

static bool plan_slice(kj_engine *engine, kj_block rows) {
    kj_job *job = &engine->job;
    job->batch = &engine->batch;
    if (!summarise_slice(engine, rows) ||
        !kj_dictionary_make(job->context, &job->dictionary, job->r_summary.negative,
                            engine->batch.features, &job->r))
        return false;
    /* Opposed terms take the share of R's bytes that candidates have otherwise. */
    size_t waiting_bytes =
        engine->waiting_bytes + (job->dictionary.by_sign ? 0 : kj_bytes_of(engine->r) / 2);
    kj_plan_request request = {&job->settings,     job->r,           &job->r_summary,
                               &engine->batch,     &job->dictionary, waiting_bytes,
                               tile_bytes(engine), &job->list_costs};
    return kj_plan_make(job->context, request, &job->plan);
}

bool kj_engine_forecast(kj_engine *engine, kj_block r, kj_block s, double *nanoseconds) {
    kj_job *job = &engine->job;
    kj_engine_take_r(engine, r);
    kj_engine_allow(engine, kj_bytes_of(kj_count(s)));
    r.count = KJ_MIN(r.count, MOST_SLICE_ROWS);
    s.count = KJ_MIN(s.count, KJ_MOST_BATCH_ROWS);
    if (!kj_batch_sort(job->context, s, job->settings.copies, &engine->batch) ||
        (engine->batch.count > 0 && !plan_slice(engine, r)))
        return false;
    *nanoseconds = job->plan.cost * (double)engine->batch.count / (double)s.count;
    return true;
}

static bool prepare_slice(kj_engine *engine, kj_block rows, kj_topk *sets) {
    kj_job *job = &engine->job;
    job->sets = sets;
    if (!plan_slice(engine, rows))
        return false;
    job->r.count = job->plan.rows;
    engine->prepared = rows.rows;
    engine->planned_rows = engine->batch.count;
    return !job->plan.filter ||
           (kj_queries_make(job) &&
            kj_fit(job->context, job->waiting, job->r.count * job->plan.most_waiting));
}

enum { LEAST_TRIED_QUERIES = 32, MOST_TRIED = 16, QUERIES_FOR_EACH_TRIED = 16 };

/* Everything that belongs to the row is put back afterwards. */
static void try_query(const kj_job *job, kj_worker *worker, uint32_t row, kj_neighbour *heap) {
    kj_topk set = job->sets[row];
    kj_tile_query query = job->queries.items[row];
    job->sets[row].heap = memcpy(heap, set.heap, set.count * sizeof *heap);
    job->thresholds.items[row] = set.prune_score;
    kj_filter_method.visit(job, worker, &row, 1);
    kj_filter_method.settle(job, worker, row, (size_t)row + 1);
    job->sets[row] = set;
    job->queries.items[row] = query;
}

/* The plan cannot foresee masses of near ties, or products that cancel. So a few queries try the
 * filter on the first tile, which the worker has indexed. It pays if the rescoring beyond what the
 * plan expects costs less than the filter saves. */
static bool try_filter(const kj_job *job, kj_worker *worker, bool *pays) {
    kj_context *context = job->context;
    kj_neighbour *heap = context->allocate(context, context->k, sizeof *heap);
    if (!heap)
        return false;
    size_t tried = KJ_MIN(job->r.count / QUERIES_FOR_EACH_TRIED, MOST_TRIED);
    for (size_t i = 0; i < tried; i++)
        try_query(job, worker, (uint32_t)(i * job->r.count / tried), heap);
    context->release(context, heap);
    double rescored = (double)worker->work.counters[KJ_TUNED_RESCORED] / (double)tried;
    worker->work = (kj_work){0};
    /* Higher thresholds let less through later tiles, unless the cause is ties. */
    double documents = sqrt((double)worker->tile->count * (double)job->batch->count);
    double excess = rescored - 4.0 * context->k - 20;
    *pays = excess / documents * job->plan.rescoring <= fmax(job->plan.saving, 0);
    return true;
}

static bool run_tiles(kj_engine *engine, const kj_method *method) {
    return kj_pipeline_run(&engine->pipeline, &engine->job, method, engine->batch.tiles.items,
                           engine->batch.tile_count);
}

static bool join_exactly(kj_engine *engine) {
    return forget_signs(&engine->job) &&
           kj_batch_divide(engine->job.context, &engine->batch, engine->job.plan.exact_tile) &&
           run_tiles(engine, &kj_exact_method);
}

static bool join_filtered(kj_engine *engine) {
    kj_job *job = &engine->job;
    kj_batch *batch = &engine->batch;
    if (!kj_batch_divide(job->context, batch, job->plan.filter_tile))
        return false;
    if (job->settings.filter == KJ_AUTO && job->r.count >= LEAST_TRIED_QUERIES) {
        kj_worker *worker = kj_pipeline_preview(&engine->pipeline, job, &kj_filter_method,
                                                batch->tiles.items, batch->tile_count);
        if (!worker || !try_filter(job, worker, &job->plan.filter))
            return false;
    }
    if (!job->plan.filter) {
        job->plan.mutual = false;
        kj_pipeline_forget_tiles(&engine->pipeline);
        return join_exactly(engine);
    }
    bool joined =
        (!job->plan.mutual || kj_mutual_prepare(job)) && run_tiles(engine, &kj_filter_method);
    job->plan.mutual = job->mutual.on = false; /* the plan may serve another batch */
    return joined;
}

/* It is the batch `number` of `batches`. */
static bool join_batch(kj_engine *engine, kj_block r, kj_topk *sets, size_t number,
                       size_t batches) {
    kj_context *context = engine->job.context;
    size_t slice_rows = MOST_SLICE_ROWS;
    for (size_t first = 0; first < r.count; first += engine->job.r.count) {
        engine->job.done = ((double)number + (double)first / (double)r.count) / (double)batches;
        if (!context->proceed(context, engine->job.done))
            break;
        kj_block rest = {r.rows + first, KJ_MIN(r.count - first, slice_rows)};
        bool ready =
            engine->prepared == rest.rows && engine->batch.count <= 2 * engine->planned_rows;
        kj_phase_mark(context, "build");
        if (!ready && !prepare_slice(engine, rest, sets + first))
            return false;
        slice_rows = engine->job.r.count; /* later slices would be cut as short */
        engine->job.span = (double)slice_rows / (double)r.count / (double)batches;
        if (!(engine->job.plan.filter ? join_filtered(engine) : join_exactly(engine)))
            return false;
    }
    return true;
}

static bool join_by_tiles(kj_engine *engine, kj_block r, kj_topk *sets, kj_block s) {
    kj_context *context = engine->job.context;
    size_t batches = r.count == 0 ? 0 : (s.count + KJ_MOST_BATCH_ROWS - 1) / KJ_MOST_BATCH_ROWS;
    for (size_t i = 0; kj_proceed_to(context, i, batches); i++) {
        size_t first = i * s.count / batches;
        kj_block part = {s.rows + first, (i + 1) * s.count / batches - first};
        kj_phase_mark(context, "build");
        if (!kj_batch_sort(context, part, engine->job.settings.copies, &engine->batch))
            return false;
        if (engine->batch.count > 0 && !join_batch(engine, r, sets, i, batches))
            return false;
    }
    return true;
}

bool kj_engine_join(kj_engine *engine, kj_topk *sets, kj_counted s) {
    kj_context *context = engine->job.context;
    const kj_tuned_settings *settings = &engine->job.settings;
    kj_phase_mark(context, "build");
    kj_unjoined rest = {engine->r, s, sets};
    bool terms_first = settings->terms == KJ_ON || settings->stream == KJ_ON;
    return (!terms_first || kj_terms_join(context, &engine->terms, &rest)) &&
           kj_direct_join(context, &engine->direct, settings, &rest) &&
           (terms_first || kj_terms_join(context, &engine->terms, &rest)) &&
           join_by_tiles(engine, rest.r.block, rest.sets, rest.s.block);
}
