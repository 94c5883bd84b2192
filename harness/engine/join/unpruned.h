/* Counts the products on shared dimensions: the work of a join that prunes nothing. */
#ifndef KJ_JOIN_UNPRUNED_H
#define KJ_JOIN_UNPRUNED_H

#include "base/map.h"
#include "kernels/kernel.h"

/* Replaces the table's contents by the count of rows that have each dimension. */
bool kj_frequencies_count(kj_map *table, kj_block r, kj_error *error);

uint64_t kj_shared_products(const kj_map *table, kj_block s);

/* Adds those of each row of `r` with its span of `s` to `*products`. Replaces the table too. */
bool kj_count_products_in_spans(kj_map *table, kj_block r, kj_block s, const kj_span *spans,
                                uint64_t *products, kj_error *error);

#endif
