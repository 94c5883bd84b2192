/* IIIB, the paper's Algorithm 4: IIB, but the leading features of s stay out of the index for as
 * long as they cannot lift any r above MinPruneScore on their own.
 *
 * Line 21 adds a score's terms in another order than the definition does. So its sum only filters,
 * with a margin for rounding, and a vector that passes gets the defined score from dot().
 *
 * Where the paper is silent: features are removed from a copy, since the pages belong to the
 * buffer; the bound uses magnitudes, since weights may be negative; frequencies and largest
 * weights are found once for each block of R, and MinPruneScore once for each pair of blocks. */
#include <float.h>
#include <math.h>

#include <knnjoin/base/macros.h>
#include <knnjoin/paper/accumulator.h>
#include <knnjoin/paper/dot.h>
#include <knnjoin/paper/outer_block.h>

enum { ACCUMULATOR, REMAINDER };
enum { REMAINDER_MERGE, REMAINDER_LOOKUP };
enum { FEATURES_UNINDEXED, REMAINDER_DOTS, BLOCK_PAIRS, BLOCK_PAIRS_UNREFINED };

/* The paper's s': what line 14 leaves of s, in ascending dimension. */
typedef struct {
    kj_row row;
    double margin; /* the most by which two orders of adding the terms of dot(r, s) can differ */
} unindexed_part;

/* One pair of blocks. */
typedef struct {
    kj_context *context;
    kj_phase *accumulating, *finishing;
    const kj_outer_block *outer;
    kj_block b_s;
    kj_inverted_lists index;
    kj_accumulator a;
    unindexed_part *unindexed; /* for each s; copies, since the pages belong to the buffer */
    uint32_t *next_split; /* for each s and one more: the first from it on that has such a part */
    uint32_t *unindexed_dims;
    float *unindexed_weights;
    kj_feature_order order;
    bool *stays;      /* for each feature of the s at hand, whether it stays out of the index */
    float *r_by_slot; /* remainder=lookup only: the r at hand, as an array over dimensions */
} block_pair;

static double min_prune_score(kj_block b_r, const kj_topk *sets) {
    double least = INFINITY;
    for (size_t r = 0; r < b_r.count; r++)
        least = KJ_MIN(least, sets[r].prune_score);
    return least;
}

static double largest_product(const block_pair *pair, const kj_row *s, uint32_t i) {
    return (double)kj_facts_of(pair->outer, s->dims[i]).max_weight * fabsf(s->weights[i]);
}

static double rounding_margin(const block_pair *pair, const kj_row *s) {
    double magnitude = 0;
    for (uint32_t i = 0; i < s->nnz; i++)
        magnitude += largest_product(pair, s, i);
    return magnitude * DBL_EPSILON * 2 * s->nnz;
}

/* Lines 9 to 12. Starting t at the margin rounds it upward. */
static void mark_unindexed(block_pair *pair, const kj_row *s, double margin, double threshold) {
    double t = margin;
    if (t > threshold)
        return;
    kj_order_features(&pair->order, pair->outer, s);
    while (pair->order.count > 0) {
        uint32_t i = kj_next_feature(&pair->order);
        t += largest_product(pair, s, i);
        if (t > threshold)
            return;
        pair->stays[i] = true;
    }
}

/* Lines 8 to 14. */
static void create_inverted_list_iiib(block_pair *pair, double threshold) {
    kj_work *work = &pair->context->work;
    uint32_t *dims = pair->unindexed_dims;
    float *weights = pair->unindexed_weights;
    for (size_t s = 0; s < pair->b_s.count; s++) {
        const kj_row *row = &pair->b_s.rows[s];
        double margin = rounding_margin(pair, row);
        mark_unindexed(pair, row, margin, threshold);
        uint32_t left = 0;
        for (uint32_t i = 0; i < row->nnz; i++) {
            if (pair->stays[i]) {
                pair->stays[i] = false;
                dims[left] = row->dims[i];
                weights[left++] = row->weights[i];
            } else {
                kj_lists_insert(&pair->index, row->dims[i], s, row->weights[i]);
            }
        }
        pair->unindexed[s] = (unindexed_part){{dims, weights, left, row->id}, margin};
        dims += left;
        weights += left;
        work->postings_indexed += row->nnz - left;
        work->counters[FEATURES_UNINDEXED] += left;
    }
    uint32_t next = pair->next_split[pair->b_s.count] = (uint32_t)pair->b_s.count;
    for (uint32_t s = next; s-- > 0;)
        next = pair->next_split[s] = pair->unindexed[s].row.nnz > 0 ? s : next;
}

static void scatter_r(const block_pair *pair, const kj_row *r, bool present) {
    for (uint32_t i = 0; pair->r_by_slot && i < r->nnz; i++)
        pair->r_by_slot[kj_slot_of(&pair->outer->dimensions, r->dims[i])] =
            present ? r->weights[i] : 0;
}

static double dot_by_lookup(const block_pair *pair, const kj_row *s, uint64_t *multiply_adds) {
    double sum = 0;
    for (uint32_t i = 0; i < s->nnz; i++) {
        float r_d = pair->r_by_slot[kj_slot_of(&pair->outer->dimensions, s->dims[i])];
        sum += (double)r_d * s->weights[i];
        *multiply_adds += r_d != 0;
    }
    return sum;
}

/* Lines 21 to 24, for an s whose indexed features gave `score`. */
static void finish_score(const block_pair *pair, const kj_row *r, size_t s, double score,
                         kj_topk *candidates, uint64_t *multiply_adds) {
    const unindexed_part *rest = &pair->unindexed[s];
    if (rest->row.nnz > 0) {
        pair->context->work.counters[REMAINDER_DOTS]++;
        score += pair->r_by_slot ? dot_by_lookup(pair, &rest->row, multiply_adds)
                                 : dot(r, &rest->row, multiply_adds);
        if (score + rest->margin < candidates->prune_score)
            return;
        score = dot(r, &pair->b_s.rows[s], multiply_adds);
    }
    kj_topk_offer(candidates, rest->row.id, score);
}

/* Lines 15 to 24. Vectors that are indexed whole cost what they do in IIB. */
static void find_matches_iiib(block_pair *pair, const kj_row *r, kj_topk *candidates) {
    kj_phase_enter(pair->accumulating);
    uint64_t multiply_adds = kj_accumulate(&pair->a, &pair->index, r);
    uint64_t finished = 0;
    kj_phase_enter(pair->finishing);
    kj_count_touched(&pair->a, &pair->context->funnel);
    scatter_r(pair, r, true);
    for (size_t entry = 0;; entry++) {
        if (!pair->a.vectors && pair->next_split[entry] > entry)
            entry = kj_pass_hopeless(&pair->a, entry, pair->next_split[entry], candidates);
        if (entry == pair->a.count)
            break;
        double score = kj_take_score(&pair->a, entry);
        size_t s = kj_vector_of(&pair->a, entry);
        if (score != 0 && (pair->next_split[s] == s || score >= candidates->prune_score)) {
            finish_score(pair, r, s, score, candidates, &multiply_adds);
            finished++;
        }
    }
    scatter_r(pair, r, false);
    pair->context->work.multiply_adds += multiply_adds;
    pair->context->funnel.finished += finished;
}

static bool allocate_pair(block_pair *pair) {
    kj_context *context = pair->context;
    size_t features = 0;
    size_t longest = 0;
    for (size_t s = 0; s < pair->b_s.count; s++) {
        features += pair->b_s.rows[s].nnz;
        longest = KJ_MAX(longest, pair->b_s.rows[s].nnz);
    }
    if (context->parameters[REMAINDER] == REMAINDER_LOOKUP) {
        pair->r_by_slot =
            context->allocate(context, pair->outer->dimensions.slots + 1, sizeof(float));
        if (!pair->r_by_slot)
            return false;
    }
    pair->unindexed = context->allocate(context, pair->b_s.count, sizeof *pair->unindexed);
    pair->next_split = context->allocate(context, pair->b_s.count + 1, sizeof(uint32_t));
    pair->unindexed_dims = context->allocate(context, features, sizeof(uint32_t));
    pair->unindexed_weights = context->allocate(context, features, sizeof(float));
    pair->order.heap = context->allocate(context, longest, sizeof(uint64_t));
    pair->stays = context->allocate(context, longest, sizeof(bool));
    kj_accumulator_kind kind = (kj_accumulator_kind)context->parameters[ACCUMULATOR];
    return pair->unindexed && pair->next_split && pair->unindexed_dims && pair->unindexed_weights &&
           pair->order.heap && pair->stays && kj_lists_create(context, pair->b_s, &pair->index) &&
           kj_accumulator_create(context, kind, pair->b_s.count, &pair->a);
}

static void release_pair(block_pair *pair) {
    kj_context *context = pair->context;
    void *arrays[] = {pair->r_by_slot,         pair->unindexed,  pair->unindexed_dims,
                      pair->unindexed_weights, pair->order.heap, pair->stays,
                      pair->next_split};
    for (size_t i = 0; i < KJ_COUNT_OF(arrays); i++)
        context->release(context, arrays[i]);
    kj_lists_release(context, &pair->index);
    kj_accumulator_release(context, &pair->a);
}

/* Lines 1 to 4. */
static bool knn_join_algorithm_iiib(kj_context *context, kj_block b_r, kj_block b_s,
                                    kj_topk *sets) {
    kj_phase_mark(context, "build");
    block_pair pair = {.context = context,
                       .accumulating = context->phase(context, "search_accumulate"),
                       .finishing = context->phase(context, "search_finish"),
                       .outer = context->state,
                       .b_s = b_s};
    if (!allocate_pair(&pair))
        return false;
    double threshold = min_prune_score(b_r, sets);
    context->work.counters[BLOCK_PAIRS]++;
    context->work.counters[BLOCK_PAIRS_UNREFINED] += threshold == 0;
    create_inverted_list_iiib(&pair, threshold);
    for (size_t r = 0; kj_proceed_to(context, r, b_r.count); r++)
        find_matches_iiib(&pair, &b_r.rows[r], &sets[r]);
    kj_phase_mark(context, "other");
    release_pair(&pair);
    return true;
}

static bool create(kj_context *context) {
    context->state = context->allocate(context, 1, sizeof(kj_outer_block));
    return context->state != NULL;
}

/* Lines 6 and 7 depend on B_r alone, so they run once for all blocks of S. */
static bool begin(kj_context *context, kj_block b_r, kj_topk *sets) {
    (void)sets;
    kj_phase_mark(context, "build");
    kj_outer_block_release(context, context->state);
    return kj_outer_block_create(context, b_r, context->state);
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "iiib",
    .summary = "inverted index with a threshold-based refinement (the paper's Algorithm 4)",
    .parameters =
        {
            [ACCUMULATOR] = KJ_ACCUMULATOR_PARAMETER,
            [REMAINDER] =
                {.name = "remainder",
                 .help = "line 21's dot(r, s): the paper's merge, or look-ups in an array of r",
                 .initial = "merge",
                 .choices = "merge|lookup"},
        },
    .counters =
        {
            [FEATURES_UNINDEXED] = {"features_unindexed", "features of S kept out of the index"},
            [REMAINDER_DOTS] = {"remainder_dots", "pairs that needed line 21's dot(r, s)"},
            [BLOCK_PAIRS] = {"block_pairs", "pairs of blocks joined"},
            [BLOCK_PAIRS_UNREFINED] = {"block_pairs_unrefined", "those with MinPruneScore at 0"},
        },
    .create = create,
    .begin = begin,
    .join = knn_join_algorithm_iiib,
};
