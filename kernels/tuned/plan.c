#include "kernels/tuned/plan.h"

#include <math.h>

#include "base/memory.h"
#include "kernels/tuned/prune_estimate.h"
#include "kernels/tuned/quantise.h"

enum { LEAST_DEFERRING_ROWS = 1024 };

static bool wanted(kj_switch setting, bool pays) {
    return setting == KJ_AUTO ? pays : setting == KJ_ON;
}

/* Where the longest rows are far longer than the typical one, they set thresholds that leave later
 * visits few terms. */
static bool is_skewed(const kj_batch *batch) {
    const kj_document *documents = batch->documents.items;
    return documents[batch->count / 50].norm > 5 * documents[batch->count / 2].norm;
}

typedef enum { INDEXED, STREAMED, PROBED, MUTUAL } layout_kind;

typedef struct {
    layout_kind kind;
    kj_tile_layout layout;
} choice;

static void consider(choice *best, layout_kind kind, kj_switch setting, kj_tile_layout layout) {
    if (isfinite(layout.cost) && wanted(setting, layout.cost < best->layout.cost))
        *best = (choice){kind, layout};
}

static bool may_probe(const kj_cost_model *m) {
    return !m->negative && m->settings->prune != KJ_OFF && m->settings->seed != KJ_OFF;
}

static void consider_mutual(const kj_cost_model *m, const kj_context *context,
                            kj_plan_request request, bool skewed, choice *best) {
    const kj_tuned_settings *settings = m->settings;
    bool unsuited = skewed || m->negative || settings->prune == KJ_ON;
    if (request.r.count != request.batch->source.count || m->deferring_rows < m->r_rows ||
        !wanted(settings->mutual, !unsuited))
        return;
    kj_cost_model once = *m;
    once.mutual_threads = context->threads;
    kj_tile_layout layout = kj_indexed_layout(&once, request.dictionary->count);
    choice mutual = *best;
    consider(&mutual, MUTUAL, settings->mutual, layout);
    if (mutual.kind == MUTUAL && kj_is_self_join(request.r, request.batch))
        *best = mutual;
}

/* A setting that only an index of S can heed rules streaming out, unless that is asked for too. */
static choice choose_layout(const kj_cost_model *m, const kj_context *context,
                            kj_plan_request request, bool skewed) {
    const kj_tuned_settings *settings = m->settings;
    choice best = {INDEXED, kj_indexed_layout(m, request.dictionary->count)};
    bool dense_set = settings->dense == KJ_ON || settings->dense_terms;
    if (may_probe(m) && !skewed && !dense_set && m->kept.products < 0.75)
        consider(&best, PROBED, KJ_AUTO, kj_probed_layout(m));
    consider_mutual(m, context, request, skewed, &best);
    bool index_set = dense_set || settings->dense == KJ_OFF || settings->prune == KJ_ON ||
                     settings->mutual == KJ_ON;
    if (!index_set || settings->stream == KJ_ON)
        consider(&best, STREAMED, settings->stream, kj_streamed_layout(m));
    return best;
}

/* It needs a threshold from an earlier tile, uneven weights, and enough work to repay sorting the
 * query. */
static bool pruning_pays(const kj_cost_model *m, const kj_context *context, kj_tile_layout layout) {
    bool later_visits =
        (double)layout.documents < m->s_rows || (double)context->s_rows > 2 * m->s_rows;
    return later_visits && m->kept.products < 0.98 &&
           layout.cost * m->s_rows > 8 * m->all.query_terms * m->costs->order_term;
}

/* The share of skewed documents that a query meets before they are too short for it: one tile, and
 * those down to about a 30th of the k-th longest. */
static double share_in_reach(const kj_batch *batch, size_t k, size_t tile_rows) {
    const kj_document *documents = batch->documents.items;
    double shortest = documents[KJ_MIN(k, batch->count - 1)].norm / 30;
    size_t features = 0;
    for (size_t i = 0; i < batch->count && documents[i].norm > shortest; i++)
        features += documents[i].row.nnz;
    return fmin(
        (double)features / (double)batch->features + (double)tile_rows / (double)batch->count, 1);
}

static void shrink_to(kj_tile_layout *layout, double share) {
    layout->cost = layout->keeping + (layout->cost - layout->keeping) * share;
}

static void choose(const kj_cost_model *m, const kj_context *context, kj_plan_request request,
                   bool skewed, kj_plan *plan) {
    const kj_tuned_settings *settings = m->settings;
    choice best = choose_layout(m, context, request, skewed);
    kj_tile_layout layout = best.layout;
    bool stream = best.kind == STREAMED;
    bool mutual = best.kind == MUTUAL;
    kj_tile_layout exact = kj_exact_layout(m);
    /* Pruning lives on thresholds that rise at once. */
    bool defer = wanted(settings->defer,
                        mutual || ((double)layout.documents < m->s_rows && (stream || !skewed)));
    double a_term = m->costs->query_term;
    if (m->kept_share < 1) { /* within reach, pruning keeps about twice its share of all */
        double reached = share_in_reach(request.batch, context->k, exact.documents);
        shrink_to(&exact, reached);
        shrink_to(&layout, stream ? reached : 2 * reached);
        a_term += layout.dense.terms > 0 ? 0 : m->costs->order_term;
    }
    double preparing = m->all.query_terms * a_term / m->s_rows;
    bool filter = wanted(settings->filter, layout.cost + preparing < exact.cost) &&
                  request.r_summary->longest <= KJ_LONGEST_QUANTISED;
    size_t rows = filter && defer ? (size_t)m->deferring_rows : request.r.count;
    size_t room = request.waiting_bytes / sizeof(uint64_t) / rows;
    *plan = (kj_plan){
        .filter = filter,
        .rows = rows,
        .stream = filter && stream,
        .prune = filter && !stream && !mutual &&
                 wanted(settings->prune,
                        best.kind == PROBED || skewed || pruning_pays(m, context, layout)),
        .probe = may_probe(m) && (best.kind == PROBED || settings->prune == KJ_ON),
        .mutual = filter && mutual,
        .costs = m->costs,
        .dense_terms = stream ? 0 : (uint32_t)layout.dense.terms,
        .strip_bits = layout.strip_bits,
        .filter_tile = {layout.documents, kj_most_features(m, &layout), true},
        .exact_tile = {exact.documents, kj_most_features(m, &exact), false},
        .most_waiting = defer ? KJ_MIN(6 * (size_t)context->k + 34, room) : 0,
        .cost = filter ? layout.cost + preparing : exact.cost,
        .saving = exact.cost - layout.cost,
        .rescoring = m->rescoring,
    };
}

/* A term that the sample lacks is taken to be in half a row of it. */
static bool price_lists(kj_context *context, const kj_cost_model *m, kj_plan_request request,
                        const kj_plan *plan) {
    if (!kj_fit(context, *request.list_costs, (size_t)request.dictionary->count + 1))
        return false;
    const uint16_t *in_s = m->frequencies->in_s;
    double a_row = (double)plan->filter_tile.rows / m->frequencies->s_rows * m->costs->posting;
    kj_list_cost cost = {0, 1 << 16};
    for (uint32_t term = 0; term <= request.dictionary->count; term++) {
        if (term > plan->dense_terms && (cost.nanoseconds == 0 || in_s[term] != in_s[term - 1])) {
            double nanoseconds = m->costs->list_start + (in_s[term] + 0.5) * a_row;
            double least = m->costs->list_start + 0.5 * a_row;
            cost =
                (kj_list_cost){(float)nanoseconds, (uint32_t)(0x1p16 * sqrt(least / nanoseconds))};
        }
        request.list_costs->items[term] = cost;
    }
    return true;
}

/* An equal share of R, in which each row has room for twice its k candidates. */
static size_t deferring_rows(const kj_context *context, kj_plan_request request) {
    size_t bytes_a_row = (2 * (size_t)context->k + 22) * sizeof(uint64_t);
    size_t most = KJ_MAX(request.waiting_bytes / bytes_a_row, LEAST_DEFERRING_ROWS);
    size_t shares = (request.r.count - 1) / most + 1;
    return (request.r.count - 1) / shares + 1;
}

/* Long rows become candidates more often, so this is the root of the mean square, over the
 * `leading` documents. */
static double candidate_length(const kj_batch *batch, size_t leading) {
    size_t rows = KJ_MIN(leading, 256);
    double squares = 0;
    for (size_t i = 0; i < rows; i++) {
        size_t at = i * leading / rows;
        double length = batch->documents.items[at].row.nnz;
        squares += length * length;
    }
    return sqrt(squares / (double)rows);
}

bool kj_plan_make(kj_context *context, kj_plan_request request, kj_plan *plan) {
    const kj_batch *batch = request.batch;
    const kj_tuned_settings *settings = request.settings;
    kj_term_frequencies frequencies;
    if (!kj_sample_frequencies(context, request.r, batch, request.dictionary, &frequencies))
        return false;
    bool skewed = is_skewed(batch);
    kj_cost_model m = {.settings = settings,
                       .costs = settings->costs,
                       .frequencies = &frequencies,
                       .r_rows = (double)request.r.count,
                       .deferring_rows = (double)deferring_rows(context, request),
                       .whole = !request.r_summary->fractional && !batch->summary.fractional,
                       .s_rows = (double)batch->count,
                       .s_features = (double)batch->features / (double)batch->count,
                       .kept = {1, 1},
                       .tile_bytes = (double)request.tile_bytes,
                       .kept_share = skewed && settings->prune != KJ_OFF ? 0.2 : 1,
                       .negative = request.r_summary->negative || batch->summary.negative,
                       .k = context->k};
    kj_add_terms(&m.all, &frequencies, request.dictionary->count);
    if (settings->prune != KJ_OFF && !skewed)
        m.kept = kj_estimate_pruning(&m, request.r, request.dictionary);
    size_t leading = skewed ? batch->count / 16 + 1 : batch->count;
    m.rescoring = m.costs->rescore + m.costs->rescore_feature * candidate_length(batch, leading);
    choose(&m, context, request, skewed, plan);
    bool made = !plan->prune || price_lists(context, &m, request, plan);
    kj_release_frequencies(context, &frequencies);
    return made;
}
