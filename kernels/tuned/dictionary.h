/* Numbers the dimensions that occur in R as terms 1, 2, 3 and so on. Term 0 stands for every other
 * dimension, so memory never follows the largest dimension number. */
#ifndef KJ_TUNED_DICTIONARY_H
#define KJ_TUNED_DICTIONARY_H

#include "kernels/tuned/scratch.h"

typedef struct {
    /* Whether a dimension's negative weights make a term of their own. Two rows then share a term
     * only where their product is positive. */
    bool by_sign;
    uint32_t count;             /* the highest term */
    uint32_t *terms;            /* by slot */
    uint32_t *keys;             /* of a hash table, plus 1; NULL when a key is its own slot */
    uint32_t last;              /* the last slot; without keys, it serves all keys from there on */
    KJ_SCRATCH(uint32_t) table; /* holds both arrays */
} kj_dictionary;

/* Numbers the terms of as many leading rows as a bounded table takes, at least one, and shortens
 * *rows to those. Many `look_ups` to come repay a larger table that needs no hashing. */
bool kj_dictionary_make(kj_context *context, kj_dictionary *dictionary, bool by_sign,
                        size_t look_ups, kj_block *rows);

/* Term t becomes renumbered[t]. */
void kj_dictionary_renumber(kj_dictionary *dictionary, const uint32_t *renumbered);

/* `terms` may be `dims` itself. The weights are read only for their signs, if those matter. */
void kj_look_up_terms(const kj_dictionary *dictionary, const uint32_t *dims, const float *weights,
                      size_t count, uint32_t *terms);

/* The same for `count` features of one row, which is quicker since their dimensions ascend. */
void kj_look_up_row(const kj_dictionary *dictionary, const kj_row *row, size_t first, size_t count,
                    uint32_t *terms);

#endif
