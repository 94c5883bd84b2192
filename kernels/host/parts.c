/* Fits a kernel to its memory limit. A pair of blocks that does not fit is halved until it does, so
 * a kernel need not know what it will take, and nothing changes while the limit does not bind. */
#include "base/memory.h"
#include "kernels/host/private.h"
#include "kernels/paper/dot.h"

/* What a part takes depends on either side, so they keep about the proportion of the paper's
 * buffer. A part of few pairs that does not fit is not worth another try. */
enum { R_TO_S = 4, FEW_PAIRS = 64 };

typedef struct {
    kj_block r, s;
    const kj_span *spans; /* or NULL */
    kj_topk *sets;
    kj_join_function *join; /* without spans */
    kj_join_spans_function *join_spans;
} part;

static bool fail_for_memory(kj_context *context) {
    context->failure = kj_out_of_memory;
    return false;
}

/* The members that these rows pushed out stay out, since the rows will be offered again. For the
 * same reason the threshold stands, and an emptier set must admit a score that equals it. */
static void withdraw_from(kj_topk *set, const uint32_t *ids, size_t count) {
    kj_topk rest = kj_topk_empty(set->heap, set->capacity, set->prune_score, set->excluded);
    if (set->count < set->capacity)
        rest.prune_score = set->prune_score;
    for (size_t i = 0; i < set->count; i++)
        if (!bsearch(&set->heap[i].id, ids, count, sizeof *ids, kj_by_rising_uint32))
            kj_topk_offer(&rest, set->heap[i].id, set->heap[i].score);
    rest.accepted = set->accepted;
    *set = rest;
}

static bool withdraw_offers(kj_context *context, const part *failed) {
    uint32_t *ids = calloc(failed->s.count + 1, sizeof *ids);
    if (!ids)
        return fail_for_memory(context);
    for (size_t i = 0; i < failed->s.count; i++)
        ids[i] = failed->s.rows[i].id;
    qsort(ids, failed->s.count, sizeof *ids, kj_by_rising_uint32);
    for (size_t i = 0; i < failed->r.count; i++)
        withdraw_from(&failed->sets[i], ids, failed->s.count);
    free(ids);
    return true;
}

static void join_pair_by_pair(kj_context *context, const part *few) {
    ((kj_instance *)context->host)->adaptation.by_brute_force = true;
    for (size_t i = 0; i < few->r.count; i++) {
        kj_span span = few->spans ? few->spans[i] : (kj_span){0, (uint32_t)few->s.count};
        for (const kj_row *s = few->s.rows + span.first; s < few->s.rows + span.end; s++)
            kj_topk_offer(&few->sets[i], s->id,
                          dot(&few->r.rows[i], s, &context->work.multiply_adds));
    }
}

static bool join_or_divide(kj_context *context, const part *whole);

static bool join_rows_of_r(kj_context *context, part half, size_t first, size_t end) {
    half.r = (kj_block){half.r.rows + first, end - first};
    half.sets += first;
    half.spans = half.spans ? half.spans + first : NULL;
    return join_or_divide(context, &half);
}

static uint32_t place_within(uint32_t place, size_t first, size_t end) {
    return (uint32_t)(KJ_MIN(KJ_MAX(place, first), end) - first);
}

/* With spans, the rows of R that meet none of these are left out. They lie at the two ends. */
static bool join_rows_of_s(kj_context *context, part half, size_t first, size_t end) {
    half.s = (kj_block){half.s.rows + first, end - first};
    if (!half.spans)
        return join_or_divide(context, &half);
    kj_span *spans = calloc(half.r.count, sizeof *spans);
    if (!spans)
        return fail_for_memory(context);
    size_t before = 0;
    size_t reaching = 0;
    for (size_t i = 0; i < half.r.count; i++) {
        spans[i] = (kj_span){place_within(half.spans[i].first, first, end),
                             place_within(half.spans[i].end, first, end)};
        before += spans[i].end == 0;
        reaching += spans[i].first < half.s.count;
    }
    half.spans = spans;
    bool ok = before >= reaching || join_rows_of_r(context, half, before, reaching);
    free(spans);
    return ok;
}

static size_t weight_of(kj_block block) {
    size_t weight = block.count;
    for (size_t i = 0; i < block.count; i++)
        weight += block.rows[i].nnz;
    return weight;
}

/* Each half tells its progress as half of the whole. */
static bool join_halves(kj_context *context, const part *whole) {
    bool of_s = whole->r.count == 1 ||
                (whole->s.count > 1 && R_TO_S * weight_of(whole->s) >= weight_of(whole->r));
    size_t count = of_s ? whole->s.count : whole->r.count;
    const size_t edges[] = {0, count / 2, count};
    kj_watch unwatched = {0};
    kj_watch *watch = ((kj_instance *)context->host)->watch;
    watch = watch ? watch : &unwatched;
    double from = watch->from;
    double span = watch->span;
    bool ok = true;
    for (int i = 0; ok && i < 2 && !atomic_load(&watch->stop); i++) {
        watch->span = span / 2;
        watch->from = from + i * watch->span;
        ok = (of_s ? join_rows_of_s : join_rows_of_r)(context, *whole, edges[i], edges[i + 1]);
    }
    watch->from = from;
    watch->span = span;
    return ok;
}

static bool try_whole(kj_context *context, const part *whole) {
    kj_instance *instance = context->host;
    bool nested = instance->in_part;
    instance->in_part = instance->adaptation.adapts = true;
    instance->refusal.asked = 0;
    bool joined = whole->spans
                      ? whole->join_spans(context, whole->r, whole->s, whole->spans, whole->sets)
                      : whole->join(context, whole->r, whole->s, whole->sets);
    instance->in_part = nested;
    return joined;
}

static bool join_or_divide(kj_context *context, const part *whole) {
    kj_instance *instance = context->host;
    if (try_whole(context, whole))
        return true;
    if (instance->refusal.asked == 0)
        return false;
    instance->refusal.asked = 0;
    instance->adaptation.divided = true;
    context->failure = NULL;
    kj_host_release_parts(context);
    if (!withdraw_offers(context, whole))
        return false;
    if ((uint64_t)whole->r.count * whole->s.count > FEW_PAIRS)
        return join_halves(context, whole);
    join_pair_by_pair(context, whole);
    return true;
}

bool kj_host_join_in_parts(kj_context *context, kj_block r, kj_block s, kj_topk *sets,
                           kj_join_function *join) {
    return join_or_divide(context, &(part){r, s, .sets = sets, .join = join});
}

bool kj_host_join_spans_in_parts(kj_context *context, kj_block r, kj_block s, const kj_span *spans,
                                 kj_topk *sets, kj_join_spans_function *join_spans) {
    return !spans || join_or_divide(context, &(part){r, s, spans, sets, .join_spans = join_spans});
}
