/* A brute-force kernel with one deliberate fault, which the parameter `fault` picks. */
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include <knnjoin/kernel.h>

#ifndef FAULTY_INTERFACE
#define FAULTY_INTERFACE KJ_KERNEL_INTERFACE
#endif

typedef enum {
    NONE,
    TIES,
    LOW_BOUND,
    FLOAT_SCORES,
    SUM_ORDER,
    WRITES,
    KEEPS_S,
    OVERREADS,
    CRASHES,
    HANGS,
    EXITS,
    GIVES_UP,
    SHORT_DIMS,
    POSITION_AS_ID,
    THREADS,
    STATIC_STATE,
} fault;

static fault fault_of(const kj_context *context) {
    return (fault)context->parameters[0];
}

/* With `mask`, only the low bits of a dimension count. */
static double falling_dot(const kj_row *r, const kj_row *s, uint32_t mask) {
    double sum = 0;
    for (uint32_t i = r->nnz; i-- > 0;)
        for (uint32_t j = 0; j < s->nnz; j++)
            if ((r->dims[i] & mask) == (s->dims[j] & mask))
                sum += (double)r->weights[i] * s->weights[j];
    return sum;
}

static double score_of(const kj_context *context, const kj_row *r, const kj_row *s) {
    double score = kj_dot(r, s);
    switch (fault_of(context)) {
    case FLOAT_SCORES:
        return (float)score;
    case SUM_ORDER:
        return falling_dot(r, s, UINT32_MAX);
    case SHORT_DIMS:
        return falling_dot(r, s, UINT16_MAX) == falling_dot(r, s, UINT32_MAX) ? score : 0;
    case THREADS:
        return context->threads == 3 ? 0 : score;
    default:
        return score;
    }
}

static void offer(const kj_context *context, kj_topk *set, uint32_t id, double score) {
    if (fault_of(context) == LOW_BOUND && nextafter(score, 0) <= set->prune_score)
        return;
    bool ties = set->count == set->capacity && score == set->prune_score && id != set->excluded;
    if (fault_of(context) == TIES && ties)
        kj_heap_replace_worst(set->heap, set->count, (kj_neighbour){score, id});
    else
        kj_topk_offer(set, id, score);
}

/* These need a row of three features, so that shrinking has something to find. */
static bool misbehave(kj_context *context, const kj_row *s) {
    union {
        const float *shared;
        volatile float *own;
    } weights = {s->weights};
    if (s->nnz < 3)
        return true;
    if (fault_of(context) == WRITES)
        weights.own[0] = weights.own[0];
    if (fault_of(context) == OVERREADS)
        (void)weights.own[s->nnz];
    if (fault_of(context) == CRASHES)
        raise(SIGSEGV);
    while (fault_of(context) == HANGS)
        pause();
    if (fault_of(context) == EXITS)
        exit(0);
    context->failure = "three is too many";
    return fault_of(context) != GIVES_UP;
}

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    static unsigned calls;
    if (fault_of(context) == STATIC_STATE && ++calls > 200)
        return true;
    *(kj_block *)context->state = s;
    for (size_t j = 0; j < s.count; j++) {
        if (!misbehave(context, &s.rows[j]))
            return false;
        uint32_t id = fault_of(context) == POSITION_AS_ID ? (uint32_t)j : s.rows[j].id;
        for (size_t i = 0; i < r.count; i++)
            offer(context, &sets[i], id, score_of(context, &r.rows[i], &s.rows[j]));
    }
    context->work.counters[0] += r.count * s.count;
    return true;
}

static bool create(kj_context *context) {
    context->state = context->allocate(context, 1, sizeof(kj_block));
    return context->state != NULL;
}

static bool finish(kj_context *context, kj_block r, kj_topk *sets) {
    (void)r, (void)sets;
    const kj_block *last_s = context->state;
    if (fault_of(context) == KEEPS_S)
        context->work.postings_indexed += last_s->rows[0].nnz;
    return true;
}

const kj_kernel KJ_KERNEL = {
    .interface_version = FAULTY_INTERFACE,
    .name = "faulty",
    .threaded = true,
    .parameters = {{.name = "fault",
                    .initial = "none",
                    .choices = "none|ties|low_bound|float_scores|sum_order|writes|keeps_s|"
                               "overreads|crashes|hangs|exits|gives_up|short_dims|position_as_id|"
                               "threads|static_state"}},
    .counters = {{"pairs", "pairs scored"}},
    .create = create,
    .join = join,
    .finish = finish,
};
