#include "kernels/tuned/window.h"

#include "base/memory.h"
#include "kernels/host/cover.h"
#include "kernels/tuned/prefetch.h"
#include "kernels/tuned/select.h"
#include <float.h>
#include <omp.h>
#include <stdatomic.h>

/* Each query meets a span of documents, in a panel with its neighbours. That needs no index, so its
 * cost follows the pairs. */
typedef struct {
    kj_block r, s;
    const kj_span *spans;
    const kj_span *covered; /* within each span, what is done already; may be empty */
    kj_topk *sets;
} kj_band;

enum {
    ALL_WORKER_BYTES = 32 << 20,
    LEAST_WAITING_K = 16,
    MOST_WAITING = 2048,
    AHEAD = 6,
    LONG_ROW = 96
};

/* One panel's way over its documents. */
typedef struct {
    const kj_band *band;
    const kj_simd *simd;
    kj_band_worker *worker;
    size_t first_row;
    size_t most_waiting; /* in a lane; with a large k, offers are cheaper many at a time */
    size_t waiting[KJ_PANEL_LANES];
    double cuts[KJ_PANEL_LANES];
} sweep;

static size_t most_waiting_for(uint32_t k) {
    return k < LEAST_WAITING_K ? 0 : KJ_MIN(2 * (size_t)k, MOST_WAITING);
}

static void follow_set(sweep *pass, size_t lane) {
    pass->cuts[lane] = KJ_MAX(pass->band->sets[pass->first_row + lane].prune_score, DBL_MIN);
}

static void offer_waiting(sweep *pass, size_t lane) {
    kj_offering *room = &pass->worker->waiting;
    size_t first = lane * pass->most_waiting;
    if (pass->waiting[lane] > 0)
        kj_offer_many(&pass->band->sets[pass->first_row + lane], room->ids.items + first,
                      room->scores.items + first, pass->waiting[lane], room->sorted.items);
    pass->waiting[lane] = 0;
    follow_set(pass, lane);
}

static void offer(sweep *pass, size_t lane, uint32_t id, double score) {
    pass->worker->offers++;
    if (pass->most_waiting == 0) {
        kj_topk_offer(&pass->band->sets[pass->first_row + lane], id, score);
        follow_set(pass, lane);
        return;
    }
    size_t at = lane * pass->most_waiting + pass->waiting[lane]++;
    pass->worker->waiting.ids.items[at] = id;
    pass->worker->waiting.scores.items[at] = kj_key_of(score);
    if (pass->waiting[lane] == pass->most_waiting)
        offer_waiting(pass, lane);
}

static bool holds(kj_span span, uint32_t at) {
    return at >= span.first && at < span.end;
}

/* The lanes that must meet document `at`. Lowers `*end` to where that changes. */
static uint32_t lanes_at(const kj_band *band, size_t first_row, size_t lanes, uint32_t at,
                         uint32_t *end) {
    uint32_t open = 0;
    for (size_t lane = 0; lane < lanes; lane++) {
        kj_span span = band->spans[first_row + lane];
        kj_span covered = band->covered[first_row + lane];
        open |= (uint32_t)(holds(span, at) && !holds(covered, at)) << lane;
        const uint32_t edges[] = {span.first, span.end, covered.first, covered.end};
        for (size_t i = 0; i < KJ_COUNT_OF(edges); i++)
            *end = edges[i] > at ? KJ_MIN(*end, edges[i]) : *end;
    }
    return open;
}

static void score_documents(sweep *pass, uint32_t first, uint32_t end, uint32_t open) {
    kj_block s = pass->band->s;
    uint64_t features = 0;
    for (size_t at = first; at < end; at++) {
        kj_prefetch_row(&s.rows[KJ_MIN(at + (s.rows[at].nnz < LONG_ROW ? AHEAD : 1), s.count - 1)],
                        true);
        double scores[KJ_PANEL_LANES];
        uint32_t reached = open & kj_panel_score(&pass->worker->panel, pass->simd, &s.rows[at],
                                                 pass->cuts, scores);
        for (; reached; reached &= reached - 1) {
            size_t lane = (size_t)__builtin_ctz(reached);
            offer(pass, lane, s.rows[at].id, scores[lane]);
        }
        features += s.rows[at].nnz;
    }
    pass->worker->lanes_added += features * KJ_PANEL_LANES;
}

static void sweep_panel(sweep *pass) {
    const kj_band *band = pass->band;
    size_t lanes = pass->worker->panel.lanes;
    for (size_t lane = 0; lane < lanes; lane++)
        follow_set(pass, lane);
    uint32_t last = band->spans[pass->first_row + lanes - 1].end;
    for (uint32_t at = band->spans[pass->first_row].first, end; at < last; at = end) {
        end = last;
        uint32_t open = lanes_at(band, pass->first_row, lanes, at, &end);
        if (open)
            score_documents(pass, at, end, open);
    }
    for (size_t lane = 0; lane < lanes; lane++)
        offer_waiting(pass, lane);
    kj_panel_clear(&pass->worker->panel);
}

/* For a query that is too long for a panel. */
static void score_one_by_one(const kj_band *band, kj_band_worker *worker, size_t row) {
    kj_rescorer_take(worker->rescorer.items, &band->r.rows[row]);
    worker->offers += kj_span_length(band->spans[row]) - kj_span_length(band->covered[row]);
    for (uint32_t at = band->spans[row].first; at < band->spans[row].end; at++)
        if (!holds(band->covered[row], at))
            kj_topk_offer(
                &band->sets[row], band->s.rows[at].id,
                kj_rescore(worker->rescorer.items, &band->s.rows[at], &worker->multiply_adds));
    kj_rescorer_take(worker->rescorer.items, NULL);
}

/* A query with nothing left to meet keeps its lane, but fills in no weights. */
static void join_rows(const kj_context *context, const kj_band *band, kj_band_worker *worker,
                      size_t row, size_t end) {
    while (row < end) {
        sweep pass = {.band = band,
                      .simd = kj_simd_for(context->isa),
                      .worker = worker,
                      .first_row = row,
                      .most_waiting = most_waiting_for(context->k)};
        for (; row < end; row++) {
            bool done = kj_span_length(band->spans[row]) == kj_span_length(band->covered[row]);
            if (row + 1 < end)
                kj_prefetch_row(&band->r.rows[row + 1], true);
            if (!kj_panel_add(&worker->panel, done ? &(kj_row){0} : &band->r.rows[row]))
                break;
        }
        if (row > pass.first_row)
            sweep_panel(&pass);
        else
            score_one_by_one(band, worker, row++);
    }
}

/* Returns the number of workers, which the memory bound may keep below the threads, or 0. */
static size_t equip(kj_context *context, kj_band_workers *workers, kj_block r) {
    size_t longest = 0;
    size_t extent = 0;
    for (const kj_row *row = r.rows; row < r.rows + r.count; row++) {
        longest = KJ_MAX(longest, row->nnz);
        extent = row->nnz ? KJ_MAX(extent, (size_t)row->dims[row->nnz - 1] + 1) : extent;
    }
    size_t most = KJ_MIN((size_t)context->threads, (r.count - 1) / KJ_PANEL_LANES + 1);
    size_t waiting = KJ_PANEL_LANES * most_waiting_for(context->k);
    size_t allowed = KJ_MIN(ALL_WORKER_BYTES, context->memory_limit / 2);
    if (!kj_fit(context, *workers, (size_t)context->threads))
        return 0;
    for (size_t count = 1;; count++) {
        kj_band_worker *worker = &workers->items[count - 1];
        size_t bytes = kj_panel_fit(context, &worker->panel,
                                    KJ_MIN(r.count, KJ_PANEL_LANES) * longest, extent);
        if (bytes == 0 || !kj_offering_fit(context, &worker->waiting, waiting) ||
            !kj_fit(context, worker->rescorer, longest > KJ_MOST_PANEL_TERMS))
            return 0;
        if (count == most || (count + 1) * (bytes + waiting * KJ_OFFERING_BYTES) > allowed)
            return count;
    }
}

static bool join_band(kj_context *context, kj_band_workers *workers, const kj_band *band) {
    size_t rows = band->r.count;
    size_t count = rows > 0 ? equip(context, workers, band->r) : 0;
    if (count == 0)
        return rows == 0;
    kj_phase_mark(context, "search");
    for (size_t row = 0; row < rows; row++)
        context->funnel.touched +=
            kj_span_length(band->spans[row]) - kj_span_length(band->covered[row]);
    atomic_size_t next = 0;
#pragma omp parallel num_threads(context->threads) if (count > 1)
    {
        size_t thread = (size_t)omp_get_thread_num();
        for (size_t row;
             thread < count &&
             kj_proceed_to(context, row = atomic_fetch_add(&next, KJ_PANEL_LANES), rows);)
            join_rows(context, band, &workers->items[thread], row,
                      KJ_MIN(row + KJ_PANEL_LANES, rows));
    }
    for (kj_band_worker *worker = workers->items; worker < workers->items + count; worker++) {
        context->work.counters[KJ_TUNED_DENSE_LANES] += worker->lanes_added;
        context->work.multiply_adds += worker->multiply_adds;
        context->funnel.finished += worker->offers;
        worker->lanes_added = worker->multiply_adds = worker->offers = 0;
    }
    return true;
}

/* Smaller rectangles do not repay a plan and an index. */
enum { LEAST_QUERIES = 256, LEAST_DOCUMENTS = 1024 };

typedef struct {
    kj_engine *engine;
    kj_band band;
    kj_span *covered;
    kj_switch tiles; /* decided on the first rectangle, which is the tallest */
    bool failed;
} windowed_join;

static kj_block part_of(kj_block whole, kj_span span) {
    return (kj_block){whole.rows + span.first, kj_span_length(span)};
}

static bool decide(windowed_join *join, kj_block r, kj_block s) {
    double by_tiles;
    if (!kj_engine_forecast(join->engine, r, s, &by_tiles))
        return false;
    double by_panels = KJ_NS_EXACT_LANE * (double)kj_features_in(s) / (double)s.count;
    join->tiles = by_tiles < by_panels ? KJ_ON : KJ_OFF;
    return true;
}

static bool join_by_tiles(const windowed_join *join, kj_span rows, kj_span documents) {
    if (kj_span_length(documents) == 0)
        return true;
    kj_block r = part_of(join->band.r, rows);
    kj_block s = part_of(join->band.s, documents);
    kj_engine_take_r(join->engine, r);
    kj_counted counted = kj_count(s);
    kj_engine_allow(join->engine, kj_bytes_of(counted));
    return kj_engine_join(join->engine, join->band.sets + rows.first, counted);
}

static bool join_rectangle(void *self, const kj_rectangle *next) {
    windowed_join *join = self;
    if (!kj_proceed_to(join->engine->job.context, next->rows.first, join->band.r.count))
        return false;
    join->failed = join->tiles == KJ_AUTO && !decide(join, part_of(join->band.r, next->rows),
                                                     part_of(join->band.s, next->covered));
    if (join->tiles != KJ_ON)
        return false;
    for (size_t row = next->rows.first; row < next->rows.end; row++)
        join->covered[row] = next->covered;
    join->failed = !join_by_tiles(join, next->rows, next->below) ||
                   !join_by_tiles(join, next->rows, next->above);
    return !join->failed;
}

bool kj_join_window(kj_engine *engine, kj_window_scratch *scratch, kj_block r, kj_block s,
                    const kj_span *spans, kj_topk *sets) {
    kj_context *context = engine->job.context;
    if (!kj_fit(context, scratch->covered, r.count))
        return false;
    for (size_t row = 0; row < r.count; row++)
        scratch->covered.items[row] = (kj_span){0};
    engine->terms.way = KJ_BY_TILES; /* rectangles are too small for a join by terms */
    kj_switch panels = engine->job.settings.panels;
    windowed_join join = {.engine = engine,
                          .band = {r, s, spans, scratch->covered.items, sets},
                          .covered = scratch->covered.items,
                          .tiles = panels == KJ_OFF ? KJ_ON : KJ_AUTO};
    kj_cover cover = {spans, panels == KJ_OFF ? 1 : LEAST_QUERIES,
                      panels == KJ_OFF ? 1 : LEAST_DOCUMENTS, join_rectangle, &join};
    if (panels != KJ_ON)
        kj_cover_rows(&cover, r.count);
    return !join.failed && join_band(context, &scratch->workers, &join.band);
}
