#include "kernels/tuned/window.h"

#include "kernels/host/cover.h"
#include "kernels/tuned/carry.h"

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
    double by_panels = join->engine->job.settings.costs->panel_feature / KJ_PANEL_LANES *
                       (double)kj_features_in(s) / (double)s.count;
    join->tiles = by_tiles < by_panels ? KJ_ON : KJ_OFF;
    return true;
}

static bool join_by_tiles(const windowed_join *join, kj_span rows, kj_span documents) {
    if (kj_span_length(documents) == 0)
        return true;
    kj_block r = part_of(join->band.r, rows);
    kj_block s = part_of(join->band.s, documents);
    kj_engine_take_r(join->engine, r);
    kj_engine_allow(join->engine, kj_block_bytes(s));
    return kj_engine_join(join->engine, r, join->band.sets + rows.first, s);
}

static bool join_rectangle(void *self, const kj_rectangle *next) {
    windowed_join *join = self;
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
    kj_switch panels = engine->job.settings.panels;
    windowed_join join = {.engine = engine,
                          .band = {r, s, spans, scratch->covered.items, sets},
                          .covered = scratch->covered.items,
                          .tiles = panels == KJ_OFF ? KJ_ON : KJ_AUTO};
    kj_cover cover = {spans, panels == KJ_OFF ? 1 : LEAST_QUERIES,
                      panels == KJ_OFF ? 1 : LEAST_DOCUMENTS, join_rectangle, &join};
    if (panels != KJ_ON)
        kj_cover_rows(&cover, r.count);
    return !join.failed && kj_band_join(context, &scratch->workers, &join.band);
}
