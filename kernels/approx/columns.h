/* A frequent term also gets a column: one byte for every document. Adding a whole column is faster
 * than adding a long stretch of its list, and leaves nothing out. */
#ifndef KJ_APPROX_COLUMNS_H
#define KJ_APPROX_COLUMNS_H

#include "kernels/approx/segment.h"

/* From the segment's complete lists. */
bool kj_columns_build(kj_context *context, kj_segment *segment, size_t terms);

/* NULL if the list has none. */
static inline const uint8_t *kj_column_of(const kj_segment *segment, const kj_banded_list *list) {
    return list->within[KJ_BANDS - 1] > segment->longest_plain
               ? segment->columns + segment->postings[list->start - 1] * segment->padded
               : NULL;
}

typedef struct {
    const uint8_t *bytes;
    uint32_t weights; /* the query's weight over 256, in both halves */
} kj_column_term;

/* accumulators[document] += weight * the document's byte, for each term, modulo 2^16. */
void kj_add_columns(kj_isa isa, uint16_t *accumulators, size_t padded, const kj_column_term *terms,
                    size_t count);

#endif
