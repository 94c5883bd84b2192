#include "kernels/tuned/direct.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>

#include "base/memory.h"
#include "kernels/tuned/inverted.h"

enum {
    FEW_ROWS = 1024,
    CACHED_POSTINGS = 1 << 15,
    FEATURES_A_TASK = 1 << 16,
    PRODUCTS_A_CHECK = 1 << 22
};

typedef struct {
    kj_block indexed, passing;
    size_t indexed_features, passing_features;
    kj_topk *sets;
    bool queries_indexed;
    bool consecutive; /* the ids of the indexed rows, which then cost no cache miss */
    int threads;
    kj_inverted index;
    char *scratch;              /* each thread's sums */
    _Atomic double *thresholds; /* of indexed queries, if threads share them; -1 locks a set */
} pass;

/* All arrays share one allocation, since each would round up to huge pages of its own. The rows
 * must be few enough for kj_inverted_measure. */
static bool build(kj_context *context, kj_direct *direct, pass *p, kj_block rows) {
    kj_inverted *index = &p->index;
    bool shared = p->threads > 1 && p->queries_indexed;
    (void)kj_inverted_measure(index, rows, p->passing_features);
    size_t scratch = (size_t)p->threads * kj_sums_bytes(rows.count);
    size_t postings = scratch + (shared ? rows.count * sizeof *p->thresholds : 0);
    size_t starts = postings + index->features * sizeof *index->postings;
    if (!kj_fit(context, direct->memory, starts + ((size_t)index->last + 2) * sizeof(uint32_t)))
        return false;
    p->scratch = direct->memory.items;
    p->thresholds = shared ? (void *)(p->scratch + scratch) : NULL;
    index->postings = (void *)(p->scratch + postings);
    index->starts = (void *)(p->scratch + starts);
    kj_inverted_fill(index, rows);
    for (size_t i = 0; shared && i < rows.count; i++)
        atomic_init(&p->thresholds[i], p->sets[i].prune_score);
    return true;
}

static kj_sums sums_of_thread(const pass *p, int thread) {
    return kj_sums_start(p->scratch + (size_t)thread * kj_sums_bytes(p->index.rows), p->index.rows);
}

/* The rule, in steps. A product takes one, and OFFER more if it is its pair's first. Against that
 * stands what tiles spend before their first product. Two features share a dimension once in
 * `width` times; above WIDE, the tiles' tables leave the cache, and most visits to them find
 * nothing. */
static bool beats_tiles(const pass *p, double products) {
    enum { OFFER = 2, OFFER_AT_K_1000 = 50, A_JOIN = 750000, A_QUERY = 100 };
    enum { WIDE = 1 << 16, MOST_A_FEATURE = 24, WIDE_PAIRS_A_STEP = 512 };
    double pairs = (double)p->indexed.count * (double)p->passing.count;
    double queries = (double)(p->queries_indexed ? p->indexed : p->passing).count;
    double features = (double)(p->indexed_features + p->passing_features);
    double width = (double)p->indexed_features * (double)p->passing_features / (products + 1);
    double tiles = A_JOIN + A_QUERY * queries + features;
    if (width > WIDE)
        tiles += features * (fmin(width / WIDE, MOST_A_FEATURE) - 1) + pairs / WIDE_PAIRS_A_STEP;
    /* Indexed queries take turns at their sets, so large ones leave the cache between offers. */
    double k = p->queries_indexed ? p->sets->capacity : 0;
    double offer = OFFER + OFFER_AT_K_1000 * fmin(k / 1000, 1);
    return products + offer * fmin(products, pairs) <= tiles;
}

/* Evenly spaced rows with about 8 x sqrt(features) features. Two such samples share hundreds of
 * products where the choice is close. */
static size_t sample_size(kj_block rows, size_t features) {
    enum { LEAST = 8 };
    return KJ_MIN(rows.count, LEAST + (size_t)(8 * (double)rows.count / sqrt((double)features)));
}

/* The samples are out of step, so that a self-join does not show each row its own copy. */
static bool has_few_products(kj_context *context, kj_direct *direct, const pass *p, bool *few) {
    *few = beats_tiles(p, (double)p->indexed.count * (double)p->passing_features);
    if (*few)
        return true;
    size_t indexed = sample_size(p->indexed, p->indexed_features);
    size_t passing = sample_size(p->passing, p->passing_features);
    kj_row *sample = context->allocate(context, indexed, sizeof *sample);
    for (size_t i = 0; sample && i < indexed; i++)
        sample[i] = p->indexed.rows[i * p->indexed.count / indexed];
    pass trial = {.passing_features = p->passing_features / p->passing.count * passing,
                  .threads = 1};
    bool built = sample && build(context, direct, &trial, (kj_block){sample, indexed});
    context->release(context, sample);
    if (!built)
        return false;
    double scale =
        (double)p->indexed.count / (double)indexed * (double)p->passing.count / (double)passing;
    size_t products = 0;
    *few = true;
    kj_sums sums = sums_of_thread(&trial, 0);
    kj_run run;
    kj_slot_list found[KJ_RUN];
    for (size_t i = 0; i < passing && *few; i++) {
        size_t at = (2 * i + 1) * p->passing.count / (2 * passing);
        kj_run_start(&run, (kj_block){p->passing.rows + at, 1});
        while (kj_inverted_find(&trial.index, &run, found))
            for (size_t list = 0; list < run.count; list++)
                products += kj_sums_add(&sums, &trial.index, found[list]);
        *few = beats_tiles(p, scale * (double)products);
    }
    return true;
}

static void offer_to_shared(const pass *p, size_t query, uint32_t id, double score) {
    _Atomic double *threshold = &p->thresholds[query];
    if (score < atomic_load_explicit(threshold, memory_order_relaxed))
        return;
    while (atomic_exchange_explicit(threshold, -1, memory_order_acquire) < 0) {
    }
    kj_topk_offer(&p->sets[query], id, score);
    atomic_store_explicit(threshold, p->sets[query].prune_score, memory_order_release);
}

static inline void offer(const pass *p, size_t passing, uint32_t indexed, double score) {
    const kj_row *rows = p->indexed.rows;
    if (p->thresholds)
        offer_to_shared(p, indexed, p->passing.rows[passing].id, score);
    else if (p->queries_indexed)
        kj_topk_offer(&p->sets[indexed], p->passing.rows[passing].id, score);
    else
        kj_topk_offer(&p->sets[passing], p->consecutive ? rows->id + indexed : rows[indexed].id,
                      score);
}

/* Offers every pair that the passing row has touched, and returns their number. */
static size_t offer_sums(const pass *p, size_t passing, kj_sums *sums) {
    kj_sums own = *sums;
    const uint32_t *end = own.touched + own.count;
    sums->count = 0;
    if (p->queries_indexed && !p->thresholds) {
        kj_topk *sets = p->sets;
        for (const uint32_t *row = own.touched; row < end; row++) {
            double score = kj_sums_take(&own, *row);
            if (score >= sets[*row].prune_score)
                kj_topk_offer(&sets[*row], p->passing.rows[passing].id, score);
        }
    } else {
        for (const uint32_t *row = own.touched; row < end; row++)
            offer(p, passing, *row, kj_sums_take(&own, *row));
    }
    return own.count;
}

/* The same for a row with one list, whose products are its scores. */
static size_t offer_products(const pass *p, size_t passing, kj_slot_list list) {
    size_t touched = 0;
    for (size_t at = list.first; at < list.end; at++) {
        kj_tagged_posting posting = p->index.postings[at];
        uint32_t row = posting.tag_and_row ^ list.tag;
        if (row < p->index.rows)
            offer(p, passing, row, (double)list.weight * posting.weight);
        touched += row < p->index.rows;
    }
    return touched;
}

/* Returns the number of products. Long lists make a task long, so it looks out for a stop. */
static uint64_t pass_rows(kj_context *context, const pass *p, size_t first, size_t end,
                          kj_sums sums, uint64_t *pairs) {
    kj_inverted index = p->index;
    kj_run run;
    kj_slot_list found[KJ_RUN];
    uint64_t products = 0;
    uint64_t singles = 0;
    uint32_t row = 0;
    kj_run_start(&run, (kj_block){p->passing.rows + first, end - first});
    for (uint64_t checked = 0; kj_inverted_find(&index, &run, found);) {
        if (products + singles - checked > PRODUCTS_A_CHECK) {
            checked = products + singles;
            if (!kj_proceed_to(context, first + row, p->passing.count))
                break;
        }
        for (size_t i = 0; i < run.count; i++) {
            if (index.features > CACHED_POSTINGS && i + KJ_AHEAD < run.count)
                kj_prefetch_list(&index, found[i + KJ_AHEAD]);
            if (run.owners[i] != row) {
                *pairs += sums.count ? offer_sums(p, first + row, &sums) : 0;
                row = run.owners[i];
                if (i + 1 < run.count && run.owners[i + 1] != row) {
                    singles += offer_products(p, first + row, found[i]);
                    continue;
                }
            }
            products += kj_sums_add(&sums, &index, found[i]);
        }
    }
    *pairs += offer_sums(p, first + row, &sums) + singles;
    return products + singles;
}

static void pass_all(kj_context *context, const pass *p) {
    size_t count = p->passing.count;
    size_t step = 1 + FEATURES_A_TASK * count / p->passing_features;
    uint64_t products = 0;
    uint64_t pairs = 0;
#pragma omp parallel num_threads(p->threads) if (p->threads > 1) reduction(+ : products, pairs)
    {
        kj_sums sums = sums_of_thread(p, omp_get_thread_num());
#pragma omp for schedule(dynamic) nowait
        for (size_t first = 0; first < count; first += step)
            if (kj_proceed_to(context, first, count))
                products += pass_rows(context, p, first, KJ_MIN(first + step, count), sums, &pairs);
    }
    context->work.multiply_adds += products;
    context->funnel.touched += pairs;
    context->funnel.finished += pairs;
}

/* The sums of all threads take no more than the rows do, plus 16 MB. */
static int threads_for(const kj_context *context, const pass *p) {
    size_t spare = (p->indexed.count + p->passing.count) * sizeof(kj_row) + (16 << 20);
    size_t most = KJ_MIN(spare, context->memory_limit / 2) / kj_sums_bytes(p->indexed.count);
    most = KJ_MIN(most, p->passing_features / FEATURES_A_TASK);
    return (int)KJ_MAX(KJ_MIN(most, (size_t)context->threads), 1);
}

bool kj_direct_join(kj_context *context, kj_direct *direct, const kj_tuned_settings *settings,
                    kj_unjoined *rest) {
    if (settings->direct == KJ_OFF)
        return true;
    kj_counted r = rest->r, s = rest->s;
    /* Offers to indexed queries go all over their sets, so R must be small, or much the smaller. */
    bool swap = r.block.count <= FEW_ROWS ? r.features <= s.features : 2 * r.features < s.features;
    pass p =
        swap ? (pass){r.block, s.block, r.features, s.features, rest->sets, .queries_indexed = true}
             : (pass){s.block, r.block, s.features, r.features, .sets = rest->sets};
    if (r.features == 0 || s.features == 0) {
        rest->r = (kj_counted){0}; /* no pair scores */
        return true;
    }
    if (KJ_MAX(p.indexed_features, p.indexed.count) > INT32_MAX)
        return true;
    bool wanted = settings->direct == KJ_ON;
    if (!wanted && !has_few_products(context, direct, &p, &wanted))
        return false;
    if (!wanted) {
        kj_unfit(context, direct->memory);
        return true;
    }
    rest->r = (kj_counted){0};
    p.threads = threads_for(context, &p);
    p.consecutive = true;
    for (size_t i = 1; i < p.indexed.count; i++)
        p.consecutive &= p.indexed.rows[i].id == p.indexed.rows->id + i;
    if (!build(context, direct, &p, p.indexed))
        return false;
    context->work.postings_indexed += swap ? 0 : s.features;
    context->work.counters[KJ_TUNED_ROWS_DIRECT] += p.passing.count;
    kj_phase_mark(context, "search");
    pass_all(context, &p);
    return true;
}
