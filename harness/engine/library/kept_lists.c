/* Answers queries one at a time from inverted lists that are built once.
 *
 * A query adds up its lists, the shortest first, and now and then scores the rows that lead, which
 * raises its threshold. The lists that are left can add at most the norm of their weights in the
 * query times the norm of a row's frequent terms. Once that rules out every untouched row and all
 * but a few of the others, those few get their defined scores, and the long lists are never read.
 */
#include <math.h>

#include "base/memory.h"
#include "harness/engine/join/scoring.h"
#include "harness/engine/library/private.h"
#include "kernels/host/topk.h"
#include "kernels/tuned/inverted.h"
#include "kernels/tuned/rescore.h"

/* A list of level l has about 1 / 2^l of the rows. The last level takes all shorter ones too. */
enum { LEVELS = 10, MOST_IDLE = 256 };

/* Work is counted in steps, of which a posting takes one. */
enum { STEPS_A_QUERY = 256, STEPS_A_RESCORE = 16, FIRST_REVIEW = 1024 };

/* What one search needs. It is left clean for the next. */
typedef struct {
    kj_sums sums; /* -infinity for a row that has been offered */
    kj_rescorer rescorer;
    kj_run run;
    kj_slot_list *lists;
    double *rests; /* the norm of the query's weights from each list on */
    kj_neighbour *leaders;
    size_t capacities[3];
} workspace;

struct kj_kept_lists {
    kj_block rows;
    kj_inverted index;
    uint8_t *norms; /* for each level, of each row's terms up to that level; rounded up */
    uint8_t largest[LEVELS];
    double unit; /* of those */
    _Atomic(workspace *) idle[MOST_IDLE];
};

static size_t length_of(kj_slot_list list) {
    return list.end - list.first;
}

static size_t level_of(const kj_kept_lists *kept, kj_slot_list list) {
    int level = __builtin_clz(list.end - list.first) - __builtin_clz(kept->index.rows);
    return (size_t)KJ_MIN(KJ_MAX(level, 0), LEVELS - 1);
}

static double largest_norm(kj_block rows) {
    double largest = 0;
    for (const kj_row *row = rows.rows; row < rows.rows + rows.count; row++)
        largest = fmax(largest, kj_squares_of(row));
    return sqrt(largest);
}

/* Clears `squares`. */
static void store_norms(kj_kept_lists *kept, size_t row, double squares[LEVELS]) {
    double sum = 0;
    double per_unit = 1 / kept->unit;
    for (size_t level = 0; level < LEVELS; level++) {
        sum += squares[level];
        squares[level] = 0;
        uint8_t norm = (uint8_t)(sqrt(sum) * per_unit + 1);
        kept->norms[level * kept->rows.count + row] = norm;
        kept->largest[level] = KJ_MAX(kept->largest[level], norm);
    }
}

static void measure_norms(kj_kept_lists *kept) {
    kept->unit = largest_norm(kept->rows) / (UINT8_MAX - 1);
    kj_run run;
    kj_slot_list found[KJ_RUN];
    double squares[LEVELS] = {0};
    size_t row = 0;
    for (kj_run_start(&run, kept->rows); kj_inverted_find(&kept->index, &run, found);) {
        for (size_t i = 0; i < run.count; i++) {
            if (run.owners[i] != row)
                store_norms(kept, row, squares);
            row = run.owners[i];
            squares[level_of(kept, found[i])] += (double)found[i].weight * found[i].weight;
        }
    }
    store_norms(kept, row, squares);
}

bool kj_kept_lists_make(kj_block rows, kj_kept_lists **made, kj_error *error) {
    kj_inverted index;
    if (!kj_inverted_measure(&index, rows, SIZE_MAX) || index.features == 0)
        return true;
    kj_kept_lists *kept = *made = kj_allocate(1, sizeof *kept, error);
    if (!kept)
        return false;
    index.starts = kj_allocate_aligned(((size_t)index.last + 2) * sizeof *index.starts, error);
    index.postings = kj_allocate_aligned(index.features * sizeof *index.postings, error);
    kept->rows = rows;
    kept->index = index;
    kept->norms = kj_allocate_aligned(LEVELS * rows.count, error);
    if (!index.starts || !index.postings || !kept->norms)
        return false;
    kj_inverted_fill(&index, rows);
    measure_norms(kept);
    return true;
}

static void free_workspace(workspace *space) {
    if (!space)
        return;
    free(space->sums.sums);
    free(space->lists);
    free(space->rests);
    free(space->leaders);
    free(space);
}

void kj_kept_lists_free(kj_kept_lists *kept) {
    if (!kept)
        return;
    for (size_t i = 0; i < MOST_IDLE; i++)
        free_workspace(kept->idle[i]);
    free(kept->index.starts);
    free(kept->index.postings);
    free(kept->norms);
    free(kept);
}

/* There is no lock, which a fork could leave held. */
static workspace *take_workspace(kj_kept_lists *kept, kj_error *error) {
    workspace *space;
    for (size_t i = 0; i < MOST_IDLE; i++)
        if (atomic_load(&kept->idle[i]) && (space = atomic_exchange(&kept->idle[i], NULL)))
            return space;
    space = kj_allocate(1, sizeof *space, error);
    void *memory = space ? kj_allocate_aligned(kj_sums_bytes(kept->rows.count), error) : NULL;
    if (!memory) {
        free(space);
        return NULL;
    }
    space->sums = kj_sums_start(memory, kept->rows.count);
    return space;
}

static void return_workspace(kj_kept_lists *kept, workspace *space) {
    for (size_t i = 0; space && i < MOST_IDLE; i++)
        space = atomic_exchange(&kept->idle[i], space);
    free_workspace(space);
}

typedef struct {
    const kj_kept_lists *kept;
    workspace *space;
    const kj_row *query;
    kj_topk *set;
    size_t lists;
    uint32_t leaders;     /* how many a review scores */
    double margin;        /* for the rounding of sums and norms */
    const uint8_t *norms; /* times `rest`, they bound what each row may still gain */
    double rest;
    uint64_t steps;
} search;

static int by_rising_length(const void *first, const void *second) {
    size_t a = length_of(*(const kj_slot_list *)first);
    size_t b = length_of(*(const kj_slot_list *)second);
    return (a > b) - (a < b);
}

static bool find_lists(search *s, kj_error *error) {
    workspace *space = s->space;
    size_t *capacities = space->capacities;
    size_t room = (size_t)s->query->nnz + KJ_RUN;
    s->leaders = (uint32_t)KJ_MIN(2 * (size_t)s->set->capacity + 8, s->kept->rows.count);
    if (!kj_reserve(&space->lists, &capacities[0], room, sizeof *space->lists, error) ||
        !kj_reserve(&space->rests, &capacities[1], room, sizeof *space->rests, error) ||
        !kj_reserve(&space->leaders, &capacities[2], s->leaders, sizeof *space->leaders, error))
        return false;
    kj_run_start(&space->run, (kj_block){s->query, 1});
    while (kj_inverted_find(&s->kept->index, &space->run, space->lists + s->lists))
        s->lists += space->run.count;
    qsort(space->lists, s->lists, sizeof *space->lists, by_rising_length);
    double squares = 0;
    for (size_t i = s->lists; i-- > 0;) {
        squares += (double)space->lists[i].weight * space->lists[i].weight;
        space->rests[i] = sqrt(squares);
    }
    s->margin = 0x1p-22 * sqrt(squares) * UINT8_MAX * s->kept->unit;
    s->steps = STEPS_A_QUERY + STEPS_A_RESCORE * 4 * s->lists;
    return true;
}

static void offer(search *s, uint32_t position) {
    const kj_row *row = &s->kept->rows.rows[position];
    const kj_rescorer *rescorer = &s->space->rescorer;
    double score =
        rescorer->row ? kj_rescore(rescorer, row, &(uint64_t){0}) : kj_dot(s->query, row);
    kj_topk_offer(s->set, row->id, score);
    s->steps += STEPS_A_RESCORE + row->nnz;
}

static void offer_leaders(search *s) {
    kj_sums sums = s->space->sums;
    kj_topk leaders = kj_topk_empty(s->space->leaders, s->leaders, 0, KJ_NO_ROW);
    for (size_t i = 0; i < sums.count; i++)
        if (sums.sums[sums.touched[i]] > leaders.prune_score)
            kj_topk_offer(&leaders, sums.touched[i], sums.sums[sums.touched[i]]);
    for (size_t i = 0; i < leaders.count; i++)
        kj_prefetch_row(&s->kept->rows.rows[leaders.heap[i].id], true);
    for (size_t i = 0; i < leaders.count; i++) {
        offer(s, leaders.heap[i].id);
        sums.sums[leaders.heap[i].id] = -INFINITY;
    }
    s->steps += sums.count;
}

static inline bool may_enter(const search *s, uint32_t row, double sum) {
    return sum + s->rest * s->norms[row] >= s->set->prune_score - s->margin;
}

/* Whether it is safe to leave out the lists from `next` on, and cheaper than to go on. */
static bool can_stop(search *s, size_t next) {
    enum { SAMPLE = 512 };
    const kj_kept_lists *kept = s->kept;
    kj_sums sums = s->space->sums;
    size_t level = level_of(kept, s->space->lists[next]);
    s->norms = kept->norms + level * kept->rows.count;
    s->rest = s->space->rests[next] * kept->unit;
    if (s->rest * kept->largest[level] >= s->set->prune_score - s->margin)
        return false;
    size_t stride = sums.count / SAMPLE + 1;
    size_t candidates = 0;
    for (size_t i = 0; i < sums.count; i += stride)
        candidates += stride * may_enter(s, sums.touched[i], sums.sums[sums.touched[i]]);
    return candidates * (STEPS_A_RESCORE + kept->index.features / kept->rows.count) <=
           2 * (length_of(s->space->lists[next]) + sums.count);
}

/* Clears the sums too. */
static void offer_candidates(search *s) {
    enum { AHEAD = 6 };
    kj_sums *sums = &s->space->sums;
    const kj_row *rows = s->kept->rows.rows;
    uint32_t *candidates = sums->touched;
    size_t count = 0;
    for (size_t i = 0; i < sums->count; i++) {
        uint32_t row = sums->touched[i];
        if (may_enter(s, row, kj_sums_take(sums, row)))
            candidates[count++] = row;
    }
    s->steps += sums->count;
    sums->count = 0;
    for (size_t i = 0; i < count; i++) {
        kj_prefetch(&rows[candidates[KJ_MIN(i + AHEAD + AHEAD, count - 1)]]);
        kj_prefetch_row(&rows[candidates[KJ_MIN(i + AHEAD, count - 1)]], true);
        offer(s, candidates[i]);
    }
}

/* The work doubles from one review to the next, so reviews cost no more than the lists do. */
static void add_lists(search *s) {
    size_t postings = 0;
    size_t review_at = FIRST_REVIEW;
    for (size_t next = 0; next < s->lists; next++) {
        kj_slot_list list = s->space->lists[next];
        postings += length_of(list);
        if (postings >= review_at) {
            review_at = 2 * postings;
            offer_leaders(s);
            if (can_stop(s, next))
                return;
        }
        kj_sums_add(&s->space->sums, &s->kept->index, list);
        s->steps += length_of(list);
    }
    offer_leaders(s);
    s->norms = s->kept->norms;
    s->rest = 0;
}

/* Returns its steps, or 0 if memory ran out. */
static uint64_t answer(kj_kept_lists *kept, const kj_row *query, kj_topk *set, kj_error *error) {
    search s = {.kept = kept, .space = take_workspace(kept, error), .query = query, .set = set};
    if (s.space && find_lists(&s, error)) {
        kj_rescorer_take(&s.space->rescorer, query->nnz <= UINT16_MAX ? query : NULL);
        add_lists(&s);
        offer_candidates(&s);
        kj_rescorer_take(&s.space->rescorer, NULL);
        kj_topk_sort(set);
    }
    return_workspace(kept, s.space);
    return s.steps;
}

/* Answers all of `r` at once, and adds to `*steps`. */
static bool answer_round(kj_kept_lists *kept, kj_block r, const kj_join_settings *settings,
                         int threads, const kj_result_sink *results, uint64_t *steps,
                         kj_error *error) {
    uint32_t k = (uint32_t)KJ_MIN(settings->k, kept->rows.count);
    kj_topk *sets = kj_allocate(r.count, sizeof *sets + k * sizeof(kj_neighbour), error);
    if (!sets)
        return false;
    kj_neighbour *heaps = (void *)(sets + r.count);
    uint64_t sum = 0;
    size_t failures = 0;
#pragma omp parallel for num_threads(threads) if (threads > 1) schedule(dynamic)                   \
    reduction(+ : sum, failures)
    for (size_t i = 0; i < r.count; i++) {
        kj_error own;
        sets[i] = kj_topk_empty(heaps + i * k, k, settings->min_score,
                                settings->exclude_self ? r.rows[i].id : KJ_NO_ROW);
        uint64_t taken = answer(kept, &r.rows[i], &sets[i], &own);
        sum += taken;
        failures += taken == 0;
    }
    *steps += sum;
    bool ok = failures == 0 || kj_fail_memory(error);
    for (size_t i = 0; ok && i < r.count; i++)
        ok = results->put(results->self, r.rows[i].id, sets[i].heap, sets[i].count, error);
    free(sets);
    return ok;
}

/* A join is faster for each query, but must first work through S, which takes at least this. */
static double steps_of_join(const kj_kept_lists *kept) {
    enum { A_JOIN = 50000, A_FEATURE = 3 };
    return A_JOIN + A_FEATURE * (double)(kept->index.features + kept->rows.count);
}

bool kj_kept_lists_answer(kj_kept_lists *kept, kj_block *r, const kj_join_settings *settings,
                          const kj_result_sink *results, kj_error *error) {
    enum { MOST_A_THREAD = 8 };
    uint64_t steps = 0;
    int threads = 1;
    for (size_t done = 0;
         r->count > 0 && (double)steps * (double)r->count <= steps_of_join(kept) * (double)done;) {
        if (done == 1)
            threads = kj_join_threads(settings);
        size_t rows = KJ_MIN(done + 1, MOST_A_THREAD) * (size_t)threads;
        kj_block round = {r->rows, KJ_MIN(r->count, rows)};
        if (atomic_load(&settings->watch->stop))
            return kj_fail(error, "the search was stopped");
        if (!answer_round(kept, round, settings, threads, results, &steps, error))
            return false;
        done += round.count;
        *r = (kj_block){r->rows + round.count, r->count - round.count};
        atomic_store(&settings->watch->done, (double)done / (double)(done + r->count));
    }
    return true;
}
