/* What IIIB knows about the dimensions of B_r: Algorithm 4, lines 6 and 7. */
#ifndef KJ_PAPER_OUTER_BLOCK_H
#define KJ_PAPER_OUTER_BLOCK_H

#include "kernels/paper/dimensions.h"

typedef struct {
    uint32_t frequency; /* its non-zero entries in B_r */
    float max_weight;   /* by magnitude, so that the bound holds for negative weights */
} kj_dimension_facts;

typedef struct {
    kj_dimensions dimensions;
    kj_dimension_facts *facts; /* by slot */
} kj_outer_block;

bool kj_outer_block_create(kj_context *context, kj_block b_r, kj_outer_block *outer);
void kj_outer_block_release(kj_context *context, kj_outer_block *outer);

static inline kj_dimension_facts kj_facts_of(const kj_outer_block *outer, uint32_t d) {
    return outer->facts[kj_slot_of(&outer->dimensions, d)];
}

/* The features of one vector by falling frequency in B_r, then rising dimension. A heap, because
 * IIIB needs the order only until its bound passes MinPruneScore. */
typedef struct {
    uint64_t *heap; /* room for the vector's features, from the caller */
    size_t count;
} kj_feature_order;

void kj_order_features(kj_feature_order *order, const kj_outer_block *outer, const kj_row *s);

/* The position in s of the next feature. The order must not be empty. */
uint32_t kj_next_feature(kj_feature_order *order);

#endif
