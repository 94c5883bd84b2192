#include "kernels/tuned/calls.h"

#include "kernels/tuned/carry.h"
#include "kernels/tuned/window.h"

/* All that the harness takes back when a part does not fit the memory limit. */
typedef struct {
    kj_engine engine;
    kj_window_scratch window;
} workshop;

typedef struct {
    kj_tuned_settings settings;
    kj_recall_policy policy;
    kj_carry carry;
    workshop *shop; /* or NULL */
    kj_block r;     /* the rows that its engine was last given */
    kj_counted s;   /* the harness's last block */
} tuned;

bool kj_tuned_create(kj_context *context, kj_tuned_settings settings, kj_recall_policy policy) {
    tuned *self = context->state = context->allocate(context, 1, sizeof *self);
    if (self)
        *self = (tuned){.settings = settings, .policy = policy};
    return self != NULL;
}

static bool open_shop(kj_context *context, tuned *self) {
    if (self->shop)
        return true;
    self->shop = context->allocate(context, 1, sizeof *self->shop);
    self->r = (kj_block){0};
    if (self->shop)
        kj_engine_start(&self->shop->engine, context, self->settings,
                        self->policy.recall > 0 ? &self->policy : NULL);
    return self->shop != NULL;
}

static bool lose_shop(tuned *self) {
    self->shop = NULL;
    return false;
}

static bool join_part(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    tuned *self = context->state;
    if (!open_shop(context, self))
        return false;
    kj_engine *engine = &self->shop->engine;
    if (r.rows != self->r.rows || r.count != self->r.count)
        kj_engine_take_r(engine, r);
    self->r = r;
    kj_engine_allow(engine, kj_bytes_of(self->s));
    bool whole = s.rows == self->s.block.rows && s.count == self->s.block.count;
    return kj_engine_join(engine, sets, whole ? self->s : kj_count(s)) || lose_shop(self);
}

static bool join_spans_of_part(kj_context *context, kj_block r, kj_block s, const kj_span *spans,
                               kj_topk *sets) {
    tuned *self = context->state;
    return (open_shop(context, self) &&
            kj_join_window(&self->shop->engine, &self->shop->window, r, s, spans, sets)) ||
           lose_shop(self);
}

bool kj_tuned_begin(kj_context *context, kj_block r, kj_topk *sets) {
    tuned *self = context->state;
    self->r = (kj_block){0};
    if (self->policy.recall > 0)
        kj_recall_begin(context, &self->policy, r, sets);
    return true;
}

static bool join_carried(kj_context *context, kj_block r, kj_topk *sets) {
    kj_block carried = kj_carry_take(&((tuned *)context->state)->carry);
    return carried.count == 0 || context->join_in_parts(context, r, carried, sets, join_part);
}

bool kj_tuned_finish(kj_context *context, kj_block r, kj_topk *sets) {
    tuned *self = context->state;
    if (!join_carried(context, r, sets))
        return false;
    if (self->policy.recall > 0)
        kj_recall_finish(context, &self->policy);
    return true;
}

bool kj_tuned_join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    tuned *self = context->state;
    kj_phase_mark(context, "build");
    self->s = kj_count(s);
    size_t s_bytes = kj_bytes_of(self->s);
    self->policy.pairs += r.count * s.count;
    kj_switch carry = self->settings.carry;
    bool wanted = (carry == KJ_ON || (carry == KJ_AUTO && s.count < context->s_rows)) &&
                  kj_worth_carrying(context, s_bytes);
    if (wanted && !kj_carry_make_room(context, &self->carry, s_bytes) &&
        !join_carried(context, r, sets))
        return false;
    if (!wanted || !kj_carry_make_room(context, &self->carry, s_bytes))
        return context->join_in_parts(context, r, s, sets, join_part);
    context->work.counters[KJ_TUNED_ROWS_CARRIED] += s.count;
    kj_carry_add(&self->carry, s);
    return true;
}

bool kj_tuned_join_spans(kj_context *context, kj_block r, kj_block s, const kj_span *spans,
                         kj_topk *sets) {
    tuned *self = context->state;
    for (size_t i = 0; spans && i < r.count; i++)
        self->policy.pairs += spans[i].end - spans[i].first;
    return context->join_spans_in_parts(context, r, s, spans, sets, join_spans_of_part);
}
