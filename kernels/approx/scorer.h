/* Gives the defined score to one query and its candidates.
 *
 * Candidates share many dimensions with their query, which makes a branch on that a poor bet. So
 * where dimensions are small numbers, the query is spread into an array over them, and a feature
 * that it lacks adds a zero, which changes no sum. */
#ifndef KJ_APPROX_SCORER_H
#define KJ_APPROX_SCORER_H

#include "kernels/tuned/rescore.h"

enum { KJ_LONGEST_SCORED = 1 << 16 }; /* the most features of a query */

enum { KJ_SIEVE_BITS = 4096 };

/* One of the two pointers is NULL. */
typedef struct {
    const kj_row *query; /* or NULL */
    float *by_dimension;
    uint32_t extent; /* of that array */
    kj_rescorer *rescorer;
    bool sieving;
    uint32_t
        sieve[KJ_SIEVE_BITS / 32]; /* a bit for each dimension of the query, modulo their number */
} kj_scorer;

/* One above the highest dimension of these queries. */
uint32_t kj_extent_of(kj_block queries);

size_t kj_scorer_bytes(uint32_t extent);
bool kj_scorer_open(kj_context *context, kj_scorer *self, uint32_t extent);
void kj_scorer_close(kj_context *context, kj_scorer *self);

/* The query must stay in place until the next one. */
void kj_scorer_take(kj_scorer *self, const kj_row *query);

/* kj_dot, to the bit. Meanwhile it fetches the row `ahead`. */
double kj_score(const kj_scorer *self, const kj_row *document, const kj_row *ahead);

#endif
