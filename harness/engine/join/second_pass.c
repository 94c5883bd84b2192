/* The second pass, which turns a kernel's candidates into neighbours.
 *
 * A round asks the kernel for a fixed number of candidates for each row, by their bounds, and gives
 * those their final scores. A row is settled if no pair that the kernel left out can be a
 * neighbour. The others go into a later round, with room for more, and with their best so far.
 * Results leave in the order of the rows.
 *
 * A later round takes as many rows as fit in 32 MiB or the size of the two blocks, whichever is
 * more, and within the limit on neighbours. So the memory of `-k all` does not grow with its
 * answer.
 *
 * The kernel's copy of S's block lies beside the buffer: half its size for Jaccard, as much for
 * the greedy cosine, and twice that for the modified one. So do 4 bytes for each excluded pair,
 * and up to 13 for each row of either side (33 for R with `--exclude`). */
#include <float.h>

#include "base/memory.h"
#include "harness/engine/join/private.h"
#include "kernels/tuned/prefetch.h"

enum { FIRST_CAPACITY_FOR_ALL = 32, GROWTH = 8, ROWS_A_TASK = 16 };

typedef struct {
    const kj_row *stored;
    double least_score; /* that a neighbour is known to have */
    kj_topk result;
    kj_neighbour last_seen; /* candidates down to this one have had their turn */
    bool settled;
} query;

typedef struct round {
    kj_join *join;
    const kj_result_sink *results;
    struct round *earlier; /* or NULL */
    uint32_t capacity;     /* of the kernel's sets */

    size_t count; /* of the next three arrays */
    query *queries;
    kj_row *bounds;
    double *keys; /* with a window */
    kj_neighbour *heaps;
    size_t passed_on; /* the rows whose results have left */
} round;

static uint64_t mean_excluded(const kj_scoring *scoring) {
    uint64_t pairs = 0;
    for (size_t i = 0; i < scoring->excluded.count; i++)
        pairs += scoring->excluded.rows[i].nnz;
    return pairs / KJ_MAX(scoring->excluded.count, 1);
}

/* Enough to settle most rows at once, as measured on MassBank and on molecules. The bound of the
 * modified cosine is the loosest, and excluded pairs tend to be among the best. */
uint32_t kj_first_capacity(const kj_join *join) {
    enum { LEAST_SPARE = 5, LEAST_SPARE_FOR_MODIFIED = 31, MOST_FOR_EXCLUDED = 128 };
    const kj_scoring *scoring = &join->scoring;
    uint64_t spare = scoring->score == KJ_SCORE_MODIFIED ? LEAST_SPARE_FOR_MODIFIED : LEAST_SPARE;
    uint64_t wanted = join->settings.k;
    if (join->settings.k_is_all)
        wanted = FIRST_CAPACITY_FOR_ALL;
    else if (kj_needs_second_pass(&join->settings, scoring))
        wanted += KJ_MAX(wanted, spare) + KJ_MIN(mean_excluded(scoring), MOST_FOR_EXCLUDED);
    return (uint32_t)KJ_MAX(KJ_MIN(wanted, join->record.s.rows), 1);
}

static uint32_t result_capacity(const round *self) {
    return KJ_MIN(self->join->settings.k, self->capacity);
}

static bool allocate_round(round *self, size_t rows, kj_error *error) {
    self->queries = kj_allocate(rows, sizeof *self->queries, error);
    self->bounds = kj_allocate(rows, sizeof *self->bounds, error);
    self->keys = kj_allocate(rows, sizeof *self->keys, error);
    self->heaps = kj_allocate(rows, result_capacity(self) * sizeof *self->heaps, error);
    return self->queries && self->bounds && self->keys && self->heaps;
}

static void release_round(round *self) {
    free(self->queries);
    free(self->bounds);
    free(self->keys);
    free(self->heaps);
}

static void add_row(round *self, const kj_row *stored, const kj_row *bounds, double key,
                    double least_score) {
    size_t at = self->count++;
    uint32_t capacity = result_capacity(self);
    kj_topk result = kj_topk_empty(self->heaps + at * capacity, capacity, least_score, KJ_NO_ROW);
    self->queries[at] = (query){stored, least_score, result, {DBL_MAX, 0}, false};
    self->bounds[at] = *bounds;
    self->keys[at] = key;
}

/* The row keeps its neighbours so far, so that their candidates need no second scoring. */
static void take_over_row(round *self, const round *earlier, size_t at) {
    const query *from = &earlier->queries[at];
    add_row(self, from->stored, &earlier->bounds[at], earlier->keys[at], from->least_score);
    query *row = &self->queries[self->count - 1];
    row->last_seen = from->last_seen;
    for (uint32_t i = 0; i < from->result.count; i++)
        kj_topk_offer(&row->result, from->result.heap[i].id, from->result.heap[i].score);
}

static bool is_eligible(const kj_scoring *scoring, const query *row, kj_neighbour candidate) {
    return kj_ranks_below(candidate, row->last_seen) &&
           kj_pair_is_allowed(scoring, row->stored->id, candidate.id);
}

static kj_keyed_block rows_of(const round *self) {
    return (kj_keyed_block){self->bounds, self->join->settings.window.unit ? self->keys : NULL,
                            self->count};
}

/* Giving the candidates their final scores. */

static const kj_row *find_row(const kj_join *join, kj_keyed_block s, uint32_t id) {
    uint32_t place = s.keys ? join->s_places[id] : id - s.rows[0].id;
    return place < s.count && s.rows[place].id == id ? &s.rows[place] : NULL;
}

/* The worst stays first. */
static void move_best_to_end(kj_topk *set) {
    for (uint32_t i = 1; i + 1 < set->count; i++) {
        kj_neighbour last = set->heap[set->count - 1];
        if (set->heap[i].score > last.score) {
            set->heap[set->count - 1] = set->heap[i];
            set->heap[i] = last;
        }
    }
}

/* The better bounds are towards the end of the heap, and their scores spare the others. */
static bool score_row(const kj_join *join, kj_pair_scorer *scorer, query *row,
                      const kj_topk *candidates, kj_keyed_block s, kj_error *error) {
    const kj_scoring *scoring = &join->scoring;
    bool taken = false;
    double least = kj_least_bound(scoring, row->result.prune_score);
    for (uint32_t left = candidates->count; left > 0; left--) {
        const kj_neighbour *next = &candidates->heap[left - 1];
        const kj_row *ahead =
            left > 1 && next[-1].score >= least ? find_row(join, s, next[-1].id) : NULL;
        if (ahead)
            kj_prefetch_row(ahead, true);
        const kj_row *partner = next->score >= least ? find_row(join, s, next->id) : NULL;
        if (!partner || !is_eligible(scoring, row, *next))
            continue;
        double score;
        if ((!taken && !kj_pair_scorer_take_row(scorer, row->stored, error)) ||
            !kj_pair_scorer_score(scorer, partner, row->result.prune_score, &score, error))
            return false;
        taken = true;
        kj_topk_offer(&row->result, next->id, score);
        least = kj_least_bound(scoring, row->result.prune_score);
    }
    return true;
}

static bool is_stopped(const kj_join *join) {
    const kj_watch *watch = join->settings.watch;
    return watch && atomic_load_explicit(&watch->stop, memory_order_relaxed);
}

static bool score_block(round *self, kj_keyed_block s, kj_error *error) {
    kj_join *join = self->join;
    kj_span rows = {0, (uint32_t)self->count};
    if (s.keys) {
        rows = kj_rows_reaching(join->settings.window, self->keys, self->count, s.keys[0],
                                s.keys[s.count - 1]);
        for (uint32_t i = 0; i < s.count; i++)
            join->s_places[s.rows[i].id] = i;
    }
    int threads = join->timed.team.size;
    bool ok = true;
#pragma omp parallel if (threads > 1) num_threads(threads) reduction(&& : ok)
    {
        kj_pair_scorer scorer = {.scoring = &join->scoring};
        kj_error unused;
#pragma omp for schedule(dynamic, ROWS_A_TASK)
        for (size_t i = rows.first; i < rows.end; i++)
            ok = ok && !is_stopped(join) &&
                 score_row(join, &scorer, &self->queries[i], &join->sets[i], s, &unused);
        kj_pair_scorer_release(&scorer);
    }
    return ok ||
           (is_stopped(join) ? kj_fail(error, "the join was stopped") : kj_fail_memory(error));
}

/* Reads S once more. */
static bool score_candidates(round *self, kj_error *error) {
    kj_join *join = self->join;
    if (join->settings.window.unit && !join->s_places &&
        !(join->s_places = kj_allocate(join->record.s.rows, sizeof *join->s_places, error)))
        return false;
    for (size_t cursor = 0;;) {
        kj_keyed_block s;
        if (!kj_next_s_block(join, rows_of(self), &cursor, &s, error))
            return false;
        if (s.count == 0)
            return true;
        if (!score_block(self, s, error))
            return false;
    }
}

static void filter_row(const kj_scoring *scoring, query *row, const kj_topk *candidates) {
    for (uint32_t i = 0; i < candidates->count; i++)
        if (is_eligible(scoring, row, candidates->heap[i]))
            kj_topk_offer(&row->result, candidates->heap[i].id, candidates->heap[i].score);
}

/* What the kernel left out ranks below its last candidate. Where the bound is the score, k
 * neighbours among the candidates therefore settle a row. */
static void settle_row(const round *self, query *row, const kj_topk *candidates) {
    const kj_join *join = self->join;
    bool has_k = row->result.count == join->settings.k;
    row->least_score = has_k ? row->result.prune_score : row->least_score;
    if (candidates->count > 0 && kj_ranks_below(candidates->heap[0], row->last_seen))
        row->last_seen = candidates->heap[0];
    row->settled =
        candidates->count < self->capacity || self->capacity >= join->record.s.rows ||
        (has_k && (join->scoring.score == KJ_SCORE_DOT ||
                   candidates->heap[0].score < kj_least_bound(&join->scoring, row->least_score)));
}

static bool settle(round *self, kj_error *error) {
    kj_join *join = self->join;
    const kj_scoring *scoring = &join->scoring;
    bool needs_s = scoring->score != KJ_SCORE_DOT || scoring->least_matches > 0;
    for (size_t i = 0; needs_s && i < self->count; i++)
        move_best_to_end(&join->sets[i]);
    if (needs_s && !score_candidates(self, error))
        return false;
    for (size_t i = 0; !needs_s && i < self->count; i++)
        filter_row(scoring, &self->queries[i], &join->sets[i]);
    for (size_t i = 0; i < self->count; i++)
        settle_row(self, &self->queries[i], &join->sets[i]);
    return true;
}

/* The rounds. */

static bool pass_on_settled(round *self, kj_error *error);

/* `result` is that of the round's next row. */
static bool pass_on(round *self, kj_topk *result, kj_error *error) {
    uint32_t id = self->bounds[self->passed_on++].id;
    if (!self->earlier)
        return kj_output_knn(self->join, id, result, self->results, error);
    return pass_on_settled(self->earlier, error) && pass_on(self->earlier, result, error);
}

static bool pass_on_settled(round *self, kj_error *error) {
    while (self->passed_on < self->count && self->queries[self->passed_on].settled)
        if (!pass_on(self, &self->queries[self->passed_on].result, error))
            return false;
    return true;
}

static bool run_round(round *self, const kj_keyed_block *all, kj_error *error);

/* For the next rows that are not settled. */
static bool run_later_round(round *earlier, kj_error *error) {
    kj_join *join = earlier->join;
    uint64_t capacity = KJ_MIN((uint64_t)earlier->capacity * GROWTH, join->record.s.rows);
    round later = {.join = join, .earlier = earlier, .capacity = (uint32_t)capacity};
    size_t most =
        KJ_MIN(kj_most_later_sets(join, later.capacity), earlier->count - earlier->passed_on);
    bool ok = allocate_round(&later, most, error);
    for (size_t i = earlier->passed_on; ok && i < earlier->count && later.count < most; i++)
        if (!earlier->queries[i].settled)
            take_over_row(&later, earlier, i);
    ok = ok && run_round(&later, NULL, error);
    release_round(&later);
    return ok;
}

/* `all` is as for kj_find_candidates. */
static bool run_round(round *self, const kj_keyed_block *all, kj_error *error) {
    kj_join *join = self->join;
    if (!kj_init_prune_scores(join, (kj_block){self->bounds, self->count}, self->capacity, error))
        return false;
    for (size_t i = 0; i < self->count; i++) {
        kj_topk *set = &join->sets[i];
        double least = kj_least_bound(&join->scoring, self->queries[i].least_score);
        *set = kj_topk_empty(set->heap, set->capacity, least, set->excluded);
    }
    if (!kj_find_candidates(join, all, rows_of(self), error) || !settle(self, error))
        return false;
    bool ok = pass_on_settled(self, error);
    while (ok && self->passed_on < self->count)
        ok = run_later_round(self, error) && pass_on_settled(self, error);
    return ok;
}

bool kj_join_in_rounds(kj_join *join, kj_keyed_block all, const kj_result_sink *results,
                       kj_error *error) {
    round first = {.join = join, .results = results, .capacity = join->first_capacity};
    kj_block bounds = {all.rows, all.count};
    bool ok = kj_bound_rows_make(&join->bounds[KJ_OUTER], &join->scoring, KJ_OUTER, &bounds,
                                 join->timed.team.size, error) &&
              allocate_round(&first, all.count, error);
    for (size_t i = 0; ok && i < all.count; i++)
        if (kj_row_is_run(join, all.rows[i].id))
            add_row(&first, &all.rows[i], &bounds.rows[i], all.keys ? all.keys[i] : 0,
                    join->settings.min_score);
    ok = ok && run_round(&first, &(kj_keyed_block){bounds.rows, all.keys, all.count}, error);
    release_round(&first);
    return ok;
}
