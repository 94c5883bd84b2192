/* MaxScore, document at a time: H. Turtle and J. Flood, "Query evaluation: strategies and
 * optimizations", Information Processing & Management 31(6), 1995.
 *
 * The query's lists stand in order of rising upper bound. The first ones, whose bounds together do
 * not exceed the threshold, are non-essential: a document found only there cannot enter the top k.
 * Candidates therefore come from the essential lists alone. Each is then looked up in the others,
 * largest bound first, for as long as it can still pass the threshold.
 *
 * Both this and bmw.c depart from their publications in these ways. The threshold is lowered by
 * the largest possible rounding error, unless all weights are integers and no sum can round, and
 * what passes is summed again in the defined order. Lists keep their least weight too, since
 * weights may be negative. Postings are not compressed, and a cursor skips by doubling steps,
 * since the index lives in memory for one block. */
#include <stdlib.h>

#include <knnjoin/baselines/cursors.h>

enum { CANDIDATES, LOOKUPS };

typedef struct {
    kj_cursor *cursor;
    double cumulative_bound; /* the upper bounds of this list and of all before it */
} ranked_list;

typedef struct {
    kj_search search;
    ranked_list *lists; /* by rising upper bound */
    size_t first_essential;
    /* A tournament of the essential cursors' keys, since a query may have hundreds. List i plays at
     * terms + i, node n holds the lesser of 2n and 2n + 1, and so node 1 has the next document. */
    uint64_t *tournament;
} maxscore;

static int by_rising_upper_bound(const void *left, const void *right) {
    const kj_cursor *a = ((const ranked_list *)left)->cursor;
    const kj_cursor *b = ((const ranked_list *)right)->cursor;
    if (a->upper_bound != b->upper_bound)
        return a->upper_bound < b->upper_bound ? -1 : 1;
    return (a > b) - (a < b);
}

/* All lists start as essential. */
static void rank_lists(maxscore *self) {
    size_t terms = self->search.terms;
    for (size_t i = 0; i < terms; i++)
        self->lists[i].cursor = &self->search.cursors[i];
    qsort(self->lists, terms, sizeof *self->lists, by_rising_upper_bound);
    double sum = 0;
    for (size_t i = 0; i < terms; i++) {
        sum += self->lists[i].cursor->upper_bound;
        self->lists[i].cumulative_bound = sum;
        self->tournament[terms + i] = kj_cursor_key(self->lists[i].cursor->document, i);
    }
    for (size_t node = terms - 1; node > 0; node--)
        self->tournament[node] = KJ_MIN(self->tournament[2 * node], self->tournament[2 * node + 1]);
    self->first_essential = 0;
}

/* Enters the list with its new document; KJ_NO_ROW withdraws it. */
static inline void replay(maxscore *self, size_t list, uint32_t document) {
    uint64_t *tournament = self->tournament;
    uint64_t winner = kj_cursor_key(document, list);
    for (size_t node = self->search.terms + list; node > 1; node /= 2) {
        tournament[node] = winner;
        winner = KJ_MIN(winner, tournament[node ^ 1]);
    }
    tournament[1] = winner;
}

static void drop_non_essential(maxscore *self) {
    while (self->first_essential < self->search.terms &&
           self->lists[self->first_essential].cumulative_bound <= self->search.threshold)
        replay(self, self->first_essential++, KJ_NO_ROW);
}

static double score_essential(maxscore *self, uint32_t document, kj_work *work) {
    double score = 0;
    do {
        size_t list = (uint32_t)self->tournament[1];
        kj_cursor *cursor = self->lists[list].cursor;
        score += kj_cursor_score(cursor, work);
        replay(self, list, cursor->document);
    } while (kj_key_document(self->tournament[1]) == document);
    return score;
}

/* Adds the non-essential terms to `score`, and says whether it ends above the threshold. */
static bool above_threshold(const maxscore *self, uint32_t document, double score, kj_work *work) {
    double threshold = self->search.threshold;
    for (size_t list = self->first_essential; list-- > 0;) {
        if (score + self->lists[list].cumulative_bound <= threshold)
            return false;
        kj_cursor *cursor = self->lists[list].cursor;
        work->counters[LOOKUPS]++;
        kj_cursor_seek(cursor, document);
        if (cursor->document == document)
            score += kj_cursor_score(cursor, work);
    }
    return score > threshold;
}

static void evaluate_query(maxscore *self, kj_work *work) {
    rank_lists(self);
    drop_non_essential(self);
    for (uint32_t document; (document = kj_key_document(self->tournament[1])) != KJ_NO_ROW;) {
        work->counters[CANDIDATES]++;
        if (above_threshold(self, document, score_essential(self, document, work), work)) {
            kj_search_offer(&self->search, document);
            drop_non_essential(self);
        }
    }
}

static bool join_part(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    maxscore self;
    kj_phase_mark(context, "build");
    if (!kj_search_create(context, r, s, &self.search))
        return false;
    self.lists = context->allocate(context, self.search.most_terms, sizeof *self.lists);
    self.tournament = context->allocate(context, 2 * self.search.most_terms, sizeof(uint64_t));
    if (!self.lists || !self.tournament)
        return false;
    kj_phase_mark(context, "search");
    for (size_t i = 0; kj_proceed_to(context, i, r.count); i++) {
        kj_search_start(&self.search, &r.rows[i], &sets[i]);
        if (self.search.terms > 0)
            evaluate_query(&self, &context->work);
    }
    context->funnel.touched = context->work.counters[CANDIDATES];
    context->release(context, self.tournament);
    context->release(context, self.lists);
    kj_search_release(&self.search);
    return true;
}

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    return context->join_in_parts(context, r, s, sets, join_part);
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "maxscore",
    .summary = "MaxScore, document at a time (Turtle and Flood)",
    .counters =
        {
            [CANDIDATES] = {"candidates", "pairs found in an essential list"},
            [LOOKUPS] = {"lookups", "searches for a candidate in a non-essential list"},
        },
    .join = join,
};
