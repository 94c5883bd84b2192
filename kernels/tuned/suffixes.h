/* One side of a join by terms: each row's entries with the rarest term first, and lists of the
 * rows' suffixes by their first term. The lists are made for a few terms at a time, so that they
 * need little memory and leave out what the thresholds so far rule out. */
#ifndef KJ_TUNED_SUFFIXES_H
#define KJ_TUNED_SUFFIXES_H

#include "kernels/tuned/dictionary.h"
#include "kernels/tuned/simd.h"
#include "kernels/tuned/summary.h"

/* A row's weights are scaled so that its norm, or the largest of its side, is KJ_ENTRY_SCALE.
 * Rounding up can add 256 to that, for KJ_MOST_ENTRIES. */
enum { KJ_ENTRY_SCALE = 7600, KJ_MOST_ENTRIES = UINT16_MAX, KJ_MOST_PARTS = 8 };

/* What two whole rows score in a panel, if they are equal and of that norm. */
#define KJ_PANEL_UNIT (KJ_ENTRY_SCALE * KJ_ENTRY_SCALE / 1024.0)

/* The entries of a row that are in no list yet. */
typedef struct {
    uint32_t first, length, squares;
} kj_remainder;

/* Two suffixes score at most the root of the product of their `squares`. */
static inline kj_suffix kj_suffix_of(kj_remainder rest) {
    return (kj_suffix){rest.first, (uint16_t)rest.length, (uint16_t)(rest.squares / 1024 + 1)};
}

/* Some consecutive rows, which one thread deals with. */
typedef struct {
    kj_remainder *remainders;
    size_t count;
    uint32_t *counts; /* of its entries, by term; for a listed term, where its piece starts */
    uint32_t *ends;   /* of its piece of each list */
    bool negative, overflowed;
} kj_side_part;

typedef struct {
    KJ_SCRATCH(uint32_t) own_entries; /* each row's are followed by its position */
    const uint32_t *entries;          /* those, or the other side's in a self-join */
    KJ_SCRATCH(kj_remainder) remainders;
    KJ_SCRATCH(uint32_t) tables;
    KJ_SCRATCH(kj_suffix) suffixes; /* the lists */
    KJ_SCRATCH(uint32_t) owners;    /* of each of those, for queries */
    KJ_SCRATCH(uint32_t) starts;    /* of each list, and of the term after the last */
    kj_side_part parts[KJ_MOST_PARTS];
    size_t part_count;
    size_t entry_count; /* at first */
    uint32_t terms;     /* they count from 1 */
    bool negative;      /* whether any weight is */
    bool overflowed;    /* whether a row was too long for its scale, which makes the side useless */
} kj_side;

typedef struct {
    kj_counted rows;
    const kj_dictionary *dictionary;
    bool ordered;        /* otherwise entries stay as they come, and nothing may be listed */
    bool counted;        /* otherwise the counts by term mean nothing; ordered entries need them */
    const double *norms; /* of each row; or NULL, to scale all alike by `norm` */
    double norm;
    size_t first_position; /* that the first row has */
} kj_side_request;

bool kj_side_make(kj_context *context, kj_side *side, kj_side_request request);

/* The same rows again, before `from` has listed any. */
bool kj_side_copy(kj_context *context, kj_side *side, const kj_side *from);

void kj_side_release(kj_context *context, kj_side *side);

static inline uint32_t kj_row_of(const kj_side *side, uint32_t first, uint32_t length) {
    return side->entries[first + length];
}

/* For a term that is not listed yet. */
static inline size_t kj_entries_with(const kj_side *side, uint32_t term) {
    size_t count = 0;
    for (size_t i = 0; i < side->part_count; i++)
        count += side->parts[i].counts[term];
    return count;
}

/* Which suffixes are worth listing. */
typedef struct {
    uint32_t first_term, end_term;
    const uint32_t *least_by_term; /* squares; or NULL for queries, which get owners instead */
    uint32_t least;                /* a remainder with less is dropped */
} kj_listing;

/* Replaces the lists by those of the next terms, and shortens the remainders. */
bool kj_side_list(kj_context *context, kj_side *side, kj_listing listing);

#endif
