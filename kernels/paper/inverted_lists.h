/* The paper's lists I_d for one block of S, stored end to end. */
#ifndef KJ_PAPER_INVERTED_LISTS_H
#define KJ_PAPER_INVERTED_LISTS_H

#include "kernels/paper/dimensions.h"

typedef struct {
    uint32_t s; /* position in the block */
    float w;
} kj_pair;

typedef struct {
    kj_pair *first, *end;
} kj_list;

typedef struct {
    kj_dimensions dimensions;
    kj_list *lists; /* by slot */
    kj_pair *pairs;
} kj_inverted_lists;

/* Empty lists with room for every feature of the block. */
bool kj_lists_create(kj_context *context, kj_block b_s, kj_inverted_lists *index);
void kj_lists_release(kj_context *context, kj_inverted_lists *index);

static inline kj_list *kj_list_of(const kj_inverted_lists *index, uint32_t d) {
    return &index->lists[kj_slot_of(&index->dimensions, d)];
}

static inline void kj_lists_insert(kj_inverted_lists *index, uint32_t d, size_t s, float w) {
    *kj_list_of(index, d)->end++ = (kj_pair){(uint32_t)s, w};
}

#endif
