/* The paper's map A from vector to score. The paper does not say what kind of map it is. */
#ifndef KJ_PAPER_ACCUMULATOR_H
#define KJ_PAPER_ACCUMULATOR_H

#include "kernels/paper/inverted_lists.h"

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

bool kj_accumulator_create(kj_context *context, kj_accumulator_kind kind, size_t vectors,
                           kj_accumulator *a);
void kj_accumulator_release(kj_context *context, kj_accumulator *a);

/* Algorithm 3, lines 10 to 13. Terms are added in ascending dimension. Every entry from the call
 * before must have been taken. Returns the number of multiply-adds. */
uint64_t kj_accumulate(kj_accumulator *a, const kj_inverted_lists *index, const kj_row *r);

static inline double kj_take_score(const kj_accumulator *a, size_t entry) {
    double score = a->scores[entry];
    a->scores[entry] = 0;
    return score;
}

static inline size_t kj_vector_of(const kj_accumulator *a, size_t entry) {
    return a->vectors ? a->vectors[entry] : entry;
}

#endif
