#include "kernels/tuned/recall.h"

#include <math.h>
#include <string.h>

#include "base/random.h"
#include "kernels/tuned/settings.h"
#include "kernels/tuned/summary.h"

static const double TOLERANCE = 0.01;

/* Safety is cheaper at a lower recall, where the last neighbours found are easier ones. */
static double standard_errors(double recall) {
    return fmin(2.5 + 10 * fmax(0.95 - recall, 0), 3.5);
}

/* The standard error of the misses, were `expected` their mean. They come in clumps, which widens
 * their spread. The clump size is measured with one more query that misses all k, since a small
 * sample may have met none of that kind. */
static double error_at(double expected, kj_promise promise, kj_misses sample) {
    double misses = (double)sample.misses;
    double k = promise.k;
    double spread =
        (double)sample.squared_misses - misses * misses / fmax((double)sample.queries, 1);
    double clump = (spread + k * k) / (misses + k);
    return sqrt(clump * fmax(expected, 1) * (1 - promise.sampled_share));
}

/* A score test: were the recall at the tolerance, would so few misses be a surprise? */
bool kj_promise_holds(kj_promise promise, kj_misses sample) {
    double misses = (double)sample.misses;
    double allowed = (1 - promise.recall) * (double)sample.places;
    double tolerated = allowed + TOLERANCE * (double)sample.places;
    return misses <= allowed &&
           misses + standard_errors(promise.recall) * error_at(tolerated, promise, sample) <=
               tolerated;
}

/* A larger sample costs its exact join, and saves margin, which falls with its root. The sum is
 * least at a power of 2/3. The floor lets the test pass with a few misses. */
size_t kj_sample_size(double recall, size_t rows) {
    enum { STEP = 64 };
    double balanced = 0.6 * cbrt((double)rows * (double)rows);
    double least = 11 / (1 - recall + TOLERANCE);
    return (size_t)ceil(fmax(balanced, least) / STEP) * STEP;
}

void kj_recall_begin(kj_context *context, kj_recall_policy *policy, kj_block r, kj_topk *sets) {
    enum { FIXED_BYTES = 2 << 20 };
    size_t room = KJ_MIN(FIXED_BYTES + kj_bytes_of(kj_count(r)) / 16, context->memory_limit / 8);
    size_t a_row = sizeof(size_t) + sizeof(kj_topk) + context->k * sizeof(kj_neighbour);
    size_t count = KJ_MIN(KJ_MIN(kj_sample_size(policy->recall, r.count), r.count), room / a_row);
    policy->r = r;
    policy->sets = sets;
    policy->pairs = policy->approximate_pairs = policy->sampled = 0;
    if (count == 0 || policy->recall == 1 || context->k > KJ_MOST_SHORTLISTED_K)
        return;
    if (!kj_fit(context, policy->positions, count) || !kj_fit(context, policy->truths, count) ||
        !kj_fit(context, policy->heaps, count * context->k)) {
        context->failure = NULL; /* the join is exact instead */
        return;
    }
    kj_random random = kj_random_stream(policy->seed, r.rows[0].id);
    for (size_t i = 0; i < count; i++) {
        size_t first = i * r.count / count;
        size_t at = policy->positions.items[i] =
            first + kj_random_below(&random, (i + 1) * r.count / count - first);
        policy->truths.items[i] = (kj_topk){.prune_score = 0,
                                            .heap = policy->heaps.items + i * context->k,
                                            .capacity = context->k,
                                            .excluded = sets[at].excluded};
    }
    policy->sampled = count;
}

static const kj_neighbour *member_of(const kj_topk *set, uint32_t id) {
    for (const kj_neighbour *member = set->heap; member < set->heap + set->count; member++)
        if (member->id == id)
            return member;
    return NULL;
}

static void merge_into(kj_topk *truth, const kj_topk *set) {
    for (size_t i = 0; i < set->count; i++)
        if (!member_of(truth, set->heap[i].id))
            kj_topk_offer(truth, set->heap[i].id, set->heap[i].score);
}

/* A true neighbour that no calibration saw was joined exactly, so the row's own set has it. */
static void update_truth(kj_recall_policy *policy, size_t sampled) {
    kj_topk *truth = &policy->truths.items[sampled];
    const kj_topk *set = &policy->sets[policy->positions.items[sampled]];
    merge_into(truth, set);
    if (truth->count < truth->capacity)
        truth->prune_score = set->prune_score;
}

/* A member that ties with the last true neighbour fills a place too; see docs/kernels.md. */
static uint32_t places_missed(const kj_recall_policy *policy, size_t sampled) {
    const kj_topk *truth = &policy->truths.items[sampled];
    const kj_topk *set = &policy->sets[policy->positions.items[sampled]];
    uint32_t filled = 0;
    for (size_t i = 0; i < set->count && truth->count > 0; i++)
        filled += set->heap[i].score >= truth->heap[0].score;
    return truth->count - KJ_MIN(filled, truth->count);
}

void kj_recall_finish(kj_context *context, kj_recall_policy *policy) {
    kj_misses sum = {0};
    for (size_t i = 0; i < policy->sampled && policy->approximate_pairs > 0; i++) {
        update_truth(policy, i);
        kj_count_misses(&sum, policy->truths.items[i].count, places_missed(policy, i));
    }
    uint64_t places = 0;
    for (size_t row = 0; row < policy->r.count; row++)
        places += policy->sets[row].count;
    uint64_t *counters = context->work.counters;
    counters[KJ_APPROX_ESTIMATED_PLACES] += places;
    counters[KJ_APPROX_ESTIMATED_MISSES] +=
        (uint64_t)((double)places * (double)sum.misses / fmax((double)sum.places, 1));
    counters[KJ_APPROX_PAIRS_EXACT] +=
        policy->pairs - KJ_MIN(policy->approximate_pairs, policy->pairs);
}

static uint32_t term_at(const kj_dictionary *dictionary, const kj_row *row, size_t feature) {
    uint32_t term;
    kj_look_up_row(dictionary, row, feature, 1, &term);
    return term;
}

static double suffix_norm(const kj_dictionary *dictionary, const kj_row *row, uint32_t first_term) {
    double squares = 0;
    for (size_t i = 0; i < row->nnz; i++)
        squares += term_at(dictionary, row, i) >= first_term
                       ? (double)row->weights[i] * row->weights[i]
                       : 0;
    return sqrt(squares);
}

/* The pair's bound at the first term that it shares; infinite if that term is joined already. */
static double first_bound(const kj_rounds *join, const kj_row *r, const kj_row *s) {
    uint32_t first = UINT32_MAX;
    for (size_t i = 0, j = 0; i < r->nnz; i++) {
        while (j + 1 < s->nnz && s->dims[j] < r->dims[i])
            j++;
        first = s->dims[j] == r->dims[i] ? KJ_MIN(first, term_at(join->dictionary, r, i)) : first;
    }
    return first < join->next_term
               ? INFINITY
               : suffix_norm(join->dictionary, r, first) * suffix_norm(join->dictionary, s, first);
}

/* The demands that are tried rise in equal ratios, from 1 to about 8. */
enum { DEMANDS = 96 };

static double demand_at(size_t step) {
    return exp2((double)step / 32);
}

/* Adds what each demand could cost the row at most: no threshold passes the last true score. */
static void count_misses(kj_recall_policy *policy, const kj_rounds *join,
                         const kj_shortlists *sample, size_t query, size_t sampled,
                         kj_misses by_demand[DEMANDS]) {
    kj_topk *truth = &policy->truths.items[sampled];
    update_truth(policy, sampled);
    merge_into(truth, &sample->sets[query]);
    uint32_t missed = places_missed(policy, sampled);
    uint32_t found[DEMANDS] = {0}; /* by the highest demand that they pass */
    size_t count;
    const uint32_t *listed = kj_shortlisted(sample, query, &count);
    for (size_t i = 0; i < count; i++) {
        const kj_row *row = &sample->s.rows[listed[i]];
        if (!member_of(truth, row->id))
            continue;
        double ratio = first_bound(join, &sample->r.rows[query], row) / truth->prune_score;
        found[(size_t)fmin(fmax(32 * log2(ratio), 0), DEMANDS - 1)]++;
    }
    for (size_t step = DEMANDS; step-- > 0;) {
        missed -= KJ_MIN(found[step], missed);
        kj_count_misses(&by_demand[step], truth->count, missed);
    }
}

/* Some sampled rows, with sets of their own for the rows of S at hand. */
typedef struct {
    kj_shortlists lists;
    KJ_SCRATCH(kj_row) rows;
    KJ_SCRATCH(kj_topk) sets;
    KJ_SCRATCH(kj_neighbour) heaps;
    KJ_SCRATCH(uint32_t) places; /* among them, of each query of the join */
} exact_sample;

/* They go on from their shortlists. `queries` counts from `before` rows ahead of the join's. */
static bool join_sample(kj_rounds *join, const size_t *queries, size_t before, size_t count,
                        exact_sample *sample) {
    kj_context *context = join->context;
    const kj_shortlists *all = &join->shortlists;
    kj_shortlists *lists = &sample->lists;
    if (!kj_fit(context, sample->rows, count) || !kj_fit(context, sample->sets, count) ||
        !kj_fit(context, sample->heaps, count * context->k) ||
        !kj_fit(context, sample->places, all->r.count) || !kj_fit(context, lists->units, count))
        return false;
    *lists = (kj_shortlists){{sample->rows.items, count},
                             all->s,
                             sample->sets.items,
                             {lists->units.items, count},
                             .negative = all->negative};
    memset(sample->places.items, 0xFF, all->r.count * sizeof(uint32_t));
    for (uint32_t i = 0; i < count; i++) {
        size_t query = queries[i] - before;
        sample->places.items[query] = i;
        sample->rows.items[i] = all->r.rows[query];
        lists->units.items[i] = all->units.items[query];
        lists->sets[i] = (kj_topk){.prune_score = 0,
                                   .heap = sample->heaps.items + (size_t)i * context->k,
                                   .capacity = context->k,
                                   .excluded = all->sets[query].excluded};
    }
    if (!kj_shortlists_open(context, lists))
        return false;
    for (size_t i = 0; i < count; i++)
        kj_shortlist_copy(lists, i, all, queries[i] - before);
    if (!kj_rounds_join_rest(join, lists, sample->places.items))
        return false;
    kj_rounds_settle(join, lists);
    return true;
}

static void release_sample(kj_context *context, exact_sample *sample) {
    kj_shortlists_release(context, &sample->lists);
    kj_unfit(context, sample->rows);
    kj_unfit(context, sample->sets);
    kj_unfit(context, sample->heaps);
    kj_unfit(context, sample->places);
}

static size_t sampled_before(const kj_recall_policy *policy, const kj_topk *set) {
    size_t count = 0;
    while (count < policy->sampled && policy->sets + policy->positions.items[count] < set)
        count++;
    return count;
}

bool kj_recall_calibrate(kj_recall_policy *policy, kj_rounds *join, double as_one, double search) {
    kj_context *context = join->context;
    const kj_shortlists *all = &join->shortlists;
    size_t first = sampled_before(policy, all->sets);
    size_t count = sampled_before(policy, all->sets + all->r.count) - first;
    kj_promise promise = {policy->recall, context->k, (double)count / (double)all->r.count};
    if (count == 0 || (policy->only_if_faster && 4 * promise.sampled_share * as_one > search))
        return true;
    exact_sample sample = {0};
    if (!join_sample(join, policy->positions.items + first, (size_t)(all->sets - policy->sets),
                     count, &sample))
        return false;
    kj_misses by_demand[DEMANDS] = {{0}};
    for (size_t query = 0; query < count; query++)
        count_misses(policy, join, &sample.lists, query, first + query, by_demand);
    release_sample(context, &sample);
    size_t step = 0;
    while (step + 1 < DEMANDS && kj_promise_holds(promise, by_demand[step + 1]))
        step++;
    join->demand = demand_at(step);
    return true;
}
