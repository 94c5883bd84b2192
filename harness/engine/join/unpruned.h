/* Counts the products on shared dimensions: the work of a join that prunes nothing. */
#ifndef KJ_JOIN_UNPRUNED_H
#define KJ_JOIN_UNPRUNED_H

#include "base/error.h"
#include "kernels/kernel.h"

typedef struct {
    unsigned dim : 31;
    unsigned taken : 1;
    uint32_t rows; /* that have it */
} kj_frequency;

/* An open-addressed table of the dimensions in a block of R. Starts zeroed; free its slots. */
typedef struct {
    kj_frequency *slots;
    unsigned bits; /* there are 2^bits slots */
    size_t used;
} kj_frequencies;

/* Replaces the table's contents. */
bool kj_frequencies_count(kj_frequencies *table, kj_block r, kj_error *error);

uint64_t kj_shared_products(const kj_frequencies *table, kj_block s);

/* Adds those of each row of `r` with its span of `s` to `*products`. Replaces the table too. */
bool kj_count_products_in_spans(kj_frequencies *table, kj_block r, kj_block s, const kj_span *spans,
                                uint64_t *products, kj_error *error);

#endif
