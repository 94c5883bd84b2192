/* One part of an index: as many documents as a posting can number. */
#ifndef KJ_APPROX_SEGMENT_H
#define KJ_APPROX_SEGMENT_H

#include "kernels/tuned/simd.h"

enum { KJ_BANDS = 6, KJ_SEGMENT_DOCUMENTS = 65536 - KJ_GROUP };

typedef struct {
    uint32_t start;            /* among the segment's postings */
    uint16_t within[KJ_BANDS]; /* the postings in this band and the heavier ones */
} kj_banded_list;

typedef struct {
    kj_block documents;
    size_t padded;         /* their number in whole groups */
    kj_banded_list *lists; /* by term */
    uint32_t *postings;    /* as kj_posting makes them */
    /* A list that is longer than this has a column, whose number stands before its postings. */
    size_t longest_plain;
    uint8_t *columns; /* `padded` bytes each */
} kj_segment;

#endif
