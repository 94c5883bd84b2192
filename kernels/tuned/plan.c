#include "kernels/tuned/plan.h"

#include <math.h>

#include "base/memory.h"
#include "kernels/tuned/copies.h"
#include "kernels/tuned/quantise.h"

enum {
    LEAST_DEFERRING_ROWS = 1024,
    MOST_STRIP_BYTES = 4 << 20, /* keeps the numbers of dense terms within 16 bits */
    POSTING_BYTES = 6,          /* of the exact method, which has the larger ones */
};

/* What the rules go by. */
typedef struct {
    const kj_tuned_settings *settings;
    kj_term_frequencies frequencies;
    uint32_t terms;
    size_t r_rows, s_rows, tile_bytes;
    double length;   /* of a document */
    double products; /* that a pair of rows has */
    double lists;    /* that a query has */
    bool skewed, negative;
} facts;

static bool wanted(kj_switch setting, bool pays) {
    return setting == KJ_AUTO ? pays : setting == KJ_ON;
}

/* Where the longest rows are far longer than the typical one, they set thresholds that leave later
 * visits few terms. */
static bool is_skewed(const kj_batch *batch) {
    const kj_document *documents = batch->documents.items;
    return documents[batch->count / 50].norm > 5 * documents[batch->count / 2].norm;
}

static double share_of_documents(const facts *known, uint32_t term) {
    return known->frequencies.in_s[term] / known->frequencies.s_rows;
}

static double share_of_queries(const facts *known, uint32_t term) {
    return known->frequencies.in_r[term] / known->frequencies.r_rows;
}

/* A byte for every document beats a list from one document in 32, or in 6 without vectors. Few
 * queries do not repay the bytes, nor do few documents the rescoring after their looser bounds. */
static uint32_t count_dense_terms(const facts *known, const kj_context *context, double rescoring) {
    const kj_tuned_settings *settings = known->settings;
    uint32_t most = KJ_MIN(
        known->terms, (uint32_t)(KJ_MIN(MOST_STRIP_BYTES, known->tile_bytes / 2) / KJ_LINE - 1));
    if (settings->dense == KJ_OFF || settings->dense == KJ_ON || settings->dense_terms)
        return settings->dense == KJ_OFF ? 0
               : settings->dense_terms   ? KJ_MIN(most, (uint32_t)settings->dense_terms)
                                         : most;
    double least_share = context->isa == KJ_ISA_SCALAR ? 1 / 6.0 : 1 / 32.0;
    uint32_t count = 0;
    double saved = 0; /* nanoseconds of one pair */
    while (count < most && share_of_documents(known, count + 1) > least_share) {
        count++;
        saved += share_of_queries(known, count) * (share_of_documents(known, count) - least_share) *
                 KJ_NS_POSTING;
    }
    bool pays = !known->skewed && saved * (double)known->r_rows > 2 * known->length &&
                saved * (double)known->s_rows > 2 * context->k * rescoring;
    return pays ? count : 0;
}

/* The widest strip whose impacts take under half the cache. */
static uint32_t strip_bits_for(const facts *known, uint32_t dense_terms, size_t tile_rows) {
    uint32_t bits = (uint32_t)__builtin_ctz(tile_rows > KJ_GROUP ? KJ_LINE : KJ_GROUP);
    while ((size_t)1 << bits < tile_rows && bits < 14 &&
           (size_t)dense_terms << (bits + 1) <= known->settings->cache_bytes * 2 / 5)
        bits++;
    return bits;
}

/* Tiles of about so many rows, all equal, and within the memory. */
static kj_tile_shape shape_of(const facts *known, size_t rows, size_t most, uint32_t dense_terms) {
    enum { LEAST_FEATURES = 1 << 17 };
    size_t forced = known->settings->tile_rows;
    size_t for_sums =
        dense_terms > 0 ? KJ_MIN(known->tile_bytes / 3, KJ_MOST_SUMS * sizeof(uint16_t)) : 0;
    double a_row = dense_terms + POSTING_BYTES * known->length;
    size_t affordable = (size_t)((double)(known->tile_bytes - for_sums) / a_row) + 1;
    if (dense_terms > 0 && affordable < known->s_rows) /* as measured, a power of two is faster */
        affordable = (size_t)1 << (63 - __builtin_clzll(affordable));
    rows = KJ_MAX(KJ_MIN(rows, affordable), KJ_GROUP);
    size_t tiles = (known->s_rows - 1) / rows + 1;
    rows = forced ? forced : ((known->s_rows - 1) / tiles / KJ_GROUP + 1) * KJ_GROUP;
    rows = KJ_MIN(rows, KJ_MIN(most, KJ_MAX(known->tile_bytes / (dense_terms + 1), KJ_GROUP)));
    size_t impacts = KJ_MIN(dense_terms * rows, known->tile_bytes);
    return (kj_tile_shape){
        rows, KJ_MAX((known->tile_bytes - impacts) / POSTING_BYTES, LEAST_FEATURES), false};
}

/* Accumulators should stay in the nearest cache, unless lists would then be too short. A probe
 * should see as many documents as it can. Impacts want few strips, but each tile rescores k. */
static size_t rows_of_filter_tile(const facts *known, const kj_context *context,
                                  const kj_plan *plan) {
    if (plan->probe && known->settings->prune == KJ_AUTO)
        return KJ_MOST_DOCUMENTS;
    if (plan->dense_terms > 0)
        return KJ_MAX((size_t)1 << strip_bits_for(known, plan->dense_terms, KJ_MOST_DOCUMENTS),
                      KJ_MIN(KJ_MAX(128 * (size_t)context->k, 4096), 16384));
    bool short_lists = known->products < 0.25 || 8192 * known->products < 32 * known->lists;
    return short_lists ? 16384 : known->length > 200 ? 4096 : known->skewed ? 16384 : 8192;
}

/* The exact method's sums are four times as wide, but a large k wants few first selections. */
static size_t rows_of_exact_tile(const facts *known, const kj_context *context) {
    return context->k > 100 ? 32768 : known->products < 0.25 ? 8192 : 2048;
}

/* A term that the sample lacks is taken to be in half a row of it. */
static bool price_lists(kj_context *context, const facts *known, kj_plan_request request,
                        const kj_plan *plan) {
    if (!kj_fit(context, *request.list_costs, (size_t)request.dictionary->count + 1))
        return false;
    const uint16_t *in_s = known->frequencies.in_s;
    double a_row = (double)plan->filter_tile.rows / known->frequencies.s_rows * KJ_NS_POSTING;
    kj_list_cost cost = {0, 1 << 16};
    for (uint32_t term = 0; term <= request.dictionary->count; term++) {
        if (term > plan->dense_terms && (cost.nanoseconds == 0 || in_s[term] != in_s[term - 1])) {
            double nanoseconds = KJ_NS_LIST + (in_s[term] + 0.5) * a_row;
            double least = KJ_NS_LIST + 0.5 * a_row;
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

static void choose_layout(const facts *known, const kj_context *context, kj_plan_request request,
                          kj_plan *plan) {
    const kj_tuned_settings *settings = known->settings;
    bool may_probe = !known->negative && settings->prune != KJ_OFF && settings->seed != KJ_OFF;
    bool peaked = may_probe && !known->skewed && settings->dense != KJ_ON &&
                  !settings->dense_terms && settings->mutual != KJ_ON &&
                  kj_share_after_pruning(&known->frequencies, request.r, request.dictionary) < 0.5;
    plan->probe = peaked || (may_probe && settings->prune == KJ_ON);
    plan->dense_terms = peaked ? 0 : count_dense_terms(known, context, plan->rescoring);
    plan->mutual = wanted(settings->mutual, !known->skewed && !known->negative && !peaked &&
                                                settings->prune != KJ_ON) &&
                   deferring_rows(context, request) == request.r.count &&
                   kj_blocks_equal(request.r, request.batch->source);
    plan->prune = !plan->mutual && wanted(settings->prune, known->skewed || peaked);
    size_t rows = rows_of_filter_tile(known, context, plan);
    if (plan->mutual && context->threads > 1) /* a tile then has only one thread */
        rows = KJ_MIN(rows, known->s_rows / (size_t)(2 * context->threads));
    plan->filter_tile = shape_of(known, rows, KJ_MOST_DOCUMENTS, plan->dense_terms);
    plan->filter_tile.narrow = true;
    plan->strip_bits = strip_bits_for(known, plan->dense_terms, plan->filter_tile.rows);
    plan->exact_tile =
        shape_of(known, rows_of_exact_tile(known, context), KJ_MOST_EXACT_DOCUMENTS, 0);
}

/* Whole weights can be so small that a bound is the score itself; see candidates.c. */
static bool needs_no_rescoring(kj_plan_request request, const kj_plan *plan) {
    const kj_block_summary *r = request.r_summary, *s = &request.batch->summary;
    double unit = KJ_DOCUMENT_SCALE / (r->largest_norm * s->largest_norm);
    return !r->fractional && !s->fractional && !r->negative && !s->negative && !plan->dense_terms &&
           !plan->prune && kj_most_overstated((uint32_t)r->longest) < unit;
}

/* The filter must save more than it costs to read k candidates again; several times as many where
 * bounds are loose, and more again where uneven norms end both methods early. Adding in double
 * takes twice as long as a posting does, and twice the visits. */
static void choose_method(const facts *known, const kj_context *context, kj_plan_request request,
                          kj_plan *plan) {
    const kj_tuned_settings *settings = known->settings;
    double adding = KJ_NS_IMPACT;
    for (uint32_t term = 1; term <= known->terms; term++)
        adding += share_of_queries(known, term) *
                  (term <= plan->dense_terms ? KJ_NS_IMPACT
                                             : share_of_documents(known, term) * KJ_NS_POSTING);
    double exactly = 2 * KJ_NS_POSTING * known->products +
                     fmin(known->products, 1) * 4 * KJ_NS_IMPACT +
                     (KJ_NS_VISIT + KJ_NS_LIST * known->lists) / 16384;
    double length = plan->rescoring - KJ_NS_RESCORING;
    double for_each_of_k = needs_no_rescoring(request, plan)          ? 0
                           : known->skewed                            ? 3 * length + 1000
                           : plan->dense_terms > 0 || known->negative ? 5 * length
                                                                      : 1.6 * length;
    double keeping = for_each_of_k * fmin(context->k / (double)known->s_rows, known->products);
    plan->saving = exactly - adding - keeping;
    plan->filter = wanted(settings->filter, plan->saving > 0) &&
                   request.r_summary->longest <= KJ_LONGEST_QUANTISED;
    plan->cost = (plan->filter ? adding + keeping : exactly) +
                 KJ_NS_INDEXING * known->length / (double)known->r_rows;
    plan->prune &= plan->filter;
    plan->mutual &= plan->filter;
    /* Pruning lives on thresholds that rise at once. */
    bool defer = wanted(settings->defer,
                        plan->mutual || (plan->filter_tile.rows < known->s_rows && !known->skewed));
    plan->rows = plan->filter && defer ? deferring_rows(context, request) : request.r.count;
    size_t room = request.waiting_bytes / sizeof(uint64_t) / plan->rows;
    plan->most_waiting = defer ? KJ_MIN(6 * (size_t)context->k + 34, room) : 0;
}

bool kj_plan_make(kj_context *context, kj_plan_request request, kj_plan *plan) {
    const kj_batch *batch = request.batch;
    facts known = {.settings = request.settings,
                   .terms = request.dictionary->count,
                   .r_rows = request.r.count,
                   .s_rows = batch->count,
                   .tile_bytes = request.tile_bytes,
                   .length = (double)batch->features / (double)batch->count,
                   .skewed = is_skewed(batch),
                   .negative = request.r_summary->negative || batch->summary.negative};
    if (!kj_sample_frequencies(context, request.r, batch, request.dictionary, &known.frequencies))
        return false;
    for (uint32_t term = 1; term <= known.terms; term++) {
        known.lists += share_of_queries(&known, term);
        known.products += share_of_queries(&known, term) * share_of_documents(&known, term);
    }
    plan->rescoring = KJ_NS_RESCORING +
                      candidate_length(batch, known.skewed ? known.s_rows / 16 + 1 : known.s_rows);
    choose_layout(&known, context, request, plan);
    choose_method(&known, context, request, plan);
    bool made = !plan->prune || price_lists(context, &known, request, plan);
    kj_release_frequencies(context, &known.frequencies);
    return made;
}
