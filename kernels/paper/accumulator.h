/* The paper's map A from vector to score. The paper does not say what kind of map it is. */
#ifndef KJ_PAPER_ACCUMULATOR_H
#define KJ_PAPER_ACCUMULATOR_H

#include <float.h>

#include <knnjoin/base/slot.h>
#include <knnjoin/paper/inverted_lists.h>

typedef enum { KJ_ACCUMULATOR_ARRAY, KJ_ACCUMULATOR_HASH } kj_accumulator_kind;

#define KJ_ACCUMULATOR_PARAMETER                                                                   \
    {                                                                                              \
        .name = "accumulator", .help = "the map A: an array over the block of S, or a hash table", \
        .initial = "array", .choices = "array|hash"                                                \
    }

/* Entries 0 to count - 1. An array has one for every vector, a hash table for those touched. */
typedef struct {
    size_t count;
    double *scores;
    uint32_t *vectors; /* hash only: the vector of each entry */
    uint32_t *table;   /* hash only: entry + 1, or 0 */
    size_t *cells;     /* hash only: where each entry stands in the table */
    int table_bits;
} kj_accumulator;

static inline double kj_take_score(const kj_accumulator *a, size_t entry) {
    double score = a->scores[entry];
    a->scores[entry] = 0;
    return score;
}

/* Above 0, so that one test passes over untouched entries too. A test of its own could not be
 * predicted, and doubles IIB's time where a compiler puts it first. */
static inline double kj_least_useful_score(const kj_topk *candidates) {
    return KJ_MAX(candidates->prune_score, DBL_MIN);
}

/* Takes the scores from `entry` on, up to `end` or the first that may matter. Most of the time can
 * go here. Inlined, this loop would straddle a line of the cache in one kernel and not in the
 * other. */
__attribute__((noinline, unused)) static size_t
kj_pass_hopeless(const kj_accumulator *a, size_t entry, size_t end, const kj_topk *candidates) {
    double *scores = a->scores;
    for (double least = kj_least_useful_score(candidates); entry < end && scores[entry] < least;
         entry++)
        scores[entry] = 0;
    return entry;
}

static inline size_t kj_vector_of(const kj_accumulator *a, size_t entry) {
    return a->vectors ? a->vectors[entry] : entry;
}

/* Before the scores are taken. It is a pass of its own, and so only on request. */
static inline void kj_count_touched(const kj_accumulator *a, kj_funnel *funnel) {
    for (size_t entry = 0; funnel->wanted && entry < a->count; entry++)
        funnel->touched += a->vectors || a->scores[entry] != 0;
}

static inline bool kj_accumulator_create(kj_context *context, kj_accumulator_kind kind,
                                         size_t vectors, kj_accumulator *a) {
    *a = (kj_accumulator){.scores = context->allocate(context, vectors, sizeof(double))};
    if (kind == KJ_ACCUMULATOR_ARRAY) {
        a->count = vectors;
        return a->scores != NULL;
    }
    for (a->table_bits = 1; (size_t)1 << a->table_bits < 2 * vectors;)
        a->table_bits++;
    a->table = context->allocate(context, (size_t)1 << a->table_bits, sizeof *a->table);
    a->vectors = context->allocate(context, vectors, sizeof *a->vectors);
    a->cells = context->allocate(context, vectors, sizeof *a->cells);
    return a->scores && a->table && a->vectors && a->cells;
}

static inline void kj_accumulator_release(kj_context *context, kj_accumulator *a) {
    context->release(context, a->scores);
    context->release(context, a->table);
    context->release(context, a->vectors);
    context->release(context, a->cells);
}

static inline size_t kj_hashed_entry(kj_accumulator *a, uint32_t s) {
    size_t mask = ((size_t)1 << a->table_bits) - 1;
    size_t cell = kj_hash_slot(s, mask + 1);
    for (; a->table[cell]; cell = (cell + 1) & mask)
        if (a->vectors[a->table[cell] - 1] == s)
            return a->table[cell] - 1;
    a->vectors[a->count] = s;
    a->cells[a->count] = cell;
    a->table[cell] = (uint32_t)++a->count;
    return a->count - 1;
}

/* Algorithm 3, lines 10 to 13. Terms are added in ascending dimension. Every entry from the call
 * before must have been taken. Returns the number of multiply-adds. It is not inlined, so
 * that IIB and IIIB run the same machine code here. */
__attribute__((noinline, unused)) static uint64_t
kj_accumulate(kj_accumulator *a, const kj_inverted_lists *index, const kj_row *r) {
    while (a->table && a->count > 0)
        a->table[a->cells[--a->count]] = 0;
    double *scores = a->scores;
    uint64_t multiply_adds = 0;
    for (uint32_t i = 0; i < r->nnz; i++) {
        kj_list i_d = *kj_list_of(index, r->dims[i]);
        double r_d = r->weights[i];
        if (a->table)
            for (const kj_pair *pair = i_d.first; pair < i_d.end; pair++)
                scores[kj_hashed_entry(a, pair->s)] += r_d * pair->w;
        else
            for (const kj_pair *pair = i_d.first; pair < i_d.end; pair++)
                scores[pair->s] += r_d * pair->w;
        multiply_adds += (uint64_t)(i_d.end - i_d.first);
    }
    return multiply_adds;
}

#endif
