/* The inner loops of `tuned`. simd_plain.c is the one to read; simd_loops.h is its vector twin. */
#ifndef KJ_TUNED_SIMD_H
#define KJ_TUNED_SIMD_H

#include "kernels/tuned/prefetch.h"

/* A document is one row of a tile, and has one accumulator. Tiles are padded to whole groups. */
enum {
    KJ_GROUP = 128,
    KJ_LINE = 64,
    KJ_MOST_DOCUMENTS = 65536 - KJ_GROUP,
    KJ_MOST_EXACT_DOCUMENTS = 65536,
    KJ_POSTINGS_SLACK = 64, /* readable items after the last posting */
    KJ_STAGED = 2048,
    KJ_STAGE_ITEMS = KJ_STAGED + 800,
};

typedef struct {
    double squares;
    float largest;   /* magnitude */
    bool negative;   /* whether any weight is */
    bool fractional; /* whether any weight is no whole number */
} kj_weight_summary;

/* A query term is a term's number above 13 bits of weight. */
enum { KJ_WEIGHT_BITS = 13, KJ_MOST_TERMS = (1 << (32 - KJ_WEIGHT_BITS)) - 1 };

typedef struct {
    const uint32_t *items;
    size_t count;
} kj_query_terms;

static inline uint32_t kj_term_of(uint32_t query_term) {
    return query_term >> KJ_WEIGHT_BITS;
}

/* Those bits count steps of this size. */
enum { KJ_WEIGHT_STEP = 8 };

static inline uint16_t kj_weight_of(uint32_t query_term) {
    return (uint16_t)(query_term * KJ_WEIGHT_STEP);
}

/* The document is stored plus one: the high half of its product with 0xFFFF is then the document,
 * so one 16-bit vector multiply scales the weights and keeps the documents. */
static inline uint32_t kj_posting(size_t document, uint32_t weight) {
    return (uint32_t)(document + 1) << 16 | weight;
}

/* Term t has postings[starts[t]] up to postings[ends[t]]. */
typedef struct {
    const uint32_t *starts, *ends;
    const uint32_t *postings;
    uint32_t *stage; /* room for KJ_STAGE_ITEMS */
    size_t staged;   /* postings that the accumulators hold already */
} kj_postings_view;

/* The same for the exact method, whose lists end where the next ones start. */
typedef struct {
    const uint32_t *starts;
    const uint16_t *documents;
    const float *weights;
    uint16_t *staged_documents; /* both with room for KJ_STAGE_ITEMS */
    double *staged_products;
} kj_exact_view;

/* A dense term has an impact, a byte, for every document. Those of term t start at t * stride,
 * in the order of kj_impact_place. */
typedef struct {
    const uint8_t *bytes;
    size_t stride;
    size_t documents; /* in whole lines */
} kj_impacts_view;

/* A line's first 32 documents take the low bytes of its words, and the others the high bytes. */
static inline uint32_t kj_impact_place(uint32_t document) {
    return document / KJ_LINE * KJ_LINE + document % 32 * 2 + document / 32 % 2;
}

/* A query's dense terms. Those of nearly equal weight form a run, whose impacts are added up as
 * bytes and multiplied once. A run is its weight, then its terms; runs of one length follow each
 * other, the shortest first. */
enum { KJ_RUN_KINDS = 3 };
enum { KJ_LEAST_RUN_WEIGHT = 256 }; /* so that a shared term never leaves an accumulator at 0 */
typedef struct {
    uint16_t of_kind[KJ_RUN_KINDS];
} kj_run_counts;

typedef struct {
    const uint16_t *words;
    kj_run_counts same;
    kj_run_counts opposed; /* these follow: terms of the other sign, whose products are negative */
} kj_runs;

static inline size_t kj_run_length(size_t kind) {
    return kind == 0 ? 1 : kind == 1 ? 3 : 8;
}

static inline uint32_t kj_runs_in(kj_run_counts runs) {
    return (uint32_t)runs.of_kind[0] + runs.of_kind[1] + runs.of_kind[2];
}

static inline uint32_t kj_terms_in(kj_run_counts runs) {
    size_t terms = 0;
    for (size_t kind = 0; kind < KJ_RUN_KINDS; kind++)
        terms += runs.of_kind[kind] * kj_run_length(kind);
    return (uint32_t)terms;
}

/* An accumulator's value above its document. */
static inline uint32_t kj_hit(uint32_t sum, size_t document) {
    return sum << 16 | (uint32_t)document;
}

static inline uint32_t kj_hit_sum(uint32_t hit) {
    return hit >> 16;
}

static inline size_t kj_hit_document(uint32_t hit) {
    return hit & 0xFFFF;
}

/* A goal for each document. An accumulator reaches it if it is not 0, and if
 * (accumulator + rest) * factor >> 16 does; the sum stops at 65535. */
typedef struct {
    const uint16_t *items;
    uint16_t factor, rest;
} kj_goals;

enum { KJ_PANEL_LANES = 16 };

/* The weights of a few queries side by side: a line of KJ_PANEL_LANES for each of their terms. */
typedef struct {
    const float *lines;    /* line 0 holds zeros */
    const uint32_t *terms; /* by slot */
    uint32_t last_slot;    /* which serves all later ones too */
} kj_panel_view;

/* An entry of a row is its weight above its term. Its high half is then a value of 16 bits, which
 * is under 8 more than 8 times the weight. */
static inline uint32_t kj_entry(uint32_t term, uint32_t weight) {
    return weight << (32 - KJ_WEIGHT_BITS) | term;
}

static inline uint32_t kj_entry_term(uint32_t entry) {
    return entry & KJ_MOST_TERMS;
}

static inline uint32_t kj_entry_weight(uint32_t entry) {
    return entry >> (32 - KJ_WEIGHT_BITS);
}

static inline uint16_t kj_entry_value(uint32_t entry) {
    return (uint16_t)(entry >> 16);
}

/* A row's entries from one of them on. */
typedef struct {
    uint32_t first;
    uint16_t length;
    uint16_t squares; /* of their weights, over 1024 and rounded up */
} kj_suffix;

enum {
    KJ_MOST_ORDERED = 256,
    KJ_ORDER_SLACK = 16,
    KJ_TERM_LANES = 128,
    KJ_LANE_GROUP = 16,
    KJ_SLOT_LANES = 32,
    KJ_SUFFIXES_AHEAD = 16,
};

/* The values of queries side by side. A term's line starts at KJ_SLOT_LANES times its slot, and
 * that of slot 0 holds zeros. */
typedef struct {
    _Alignas(64) uint16_t limits[KJ_TERM_LANES];
    uint16_t sums[KJ_TERM_LANES];
    uint64_t passed[KJ_TERM_LANES / 64];
    const uint32_t *entries;
    const uint16_t *slots, *lines;
    size_t entries_read;
} kj_suffix_panel;

typedef struct {
    kj_weight_summary (*summarise)(const float *weights, size_t count);

    /* quantised[i] = floor(|weights[i]| * factor) + 1, which must fit 31 bits. */
    void (*quantise)(const float *weights, size_t count, double factor, uint32_t *quantised);

    /* accumulators[document] += (the query's weight * the posting's >> 16) + 1. Returns the number
     * of postings, with those from before. If that is below KJ_STAGED, the stage holds their
     * documents, times 2^16. */
    size_t (*add_postings)(uint16_t *accumulators, kj_postings_view lists, kj_query_terms terms);

    /* Makes sums[document] the total of weight * word >> 16 over the runs, stopping at 65535. The
     * sum of the document's impacts is the high byte of `word`; the low byte is 0 in a line's first
     * half, and the neighbouring sum in its second. With `apart`, or in lines near one where bytes
     * overflow, each term is multiplied alone. Returns the documents that overflow made it do
     * again.
     *
     * The opposed runs are then taken off, stopping at 1, and rounded the other way: each impact
     * counts 1 less, their sum stops at 255, and the low byte of `word` is 0. With `add`, the
     * result is added to the sums, stopping at 65535. */
    size_t (*sum_impacts)(uint16_t *sums, kj_impacts_view impacts, const kj_runs *runs, bool apart,
                          bool add);

    /* accumulators[document] += sums[document], stopping at 65535. */
    void (*add_sums)(uint16_t *accumulators, const uint16_t *sums, size_t documents);

    /* Writes a kj_hit for each accumulator that reaches `cut`, which is at least 1, in order.
     * Clears every accumulator, or with `keep_rest` only those. Returns their number. */
    size_t (*collect)(uint16_t *accumulators, size_t documents, uint16_t cut, bool keep_rest,
                      uint32_t *hits);

    /* Writes a kj_hit for each accumulator that reaches its goal, in order, and changes none. */
    size_t (*find_reaching)(const uint16_t *accumulators, size_t documents, kj_goals goals,
                            uint32_t *hits);

    /* Folds the accumulators into `count` maxima, each of every count-th one. Returns the highest
     * multiple of 16 that `wanted` of them reach. `count` is whole groups, at most `documents`. */
    uint32_t (*cut_for_best)(const uint16_t *accumulators, size_t documents, size_t wanted,
                             uint16_t *maxima, size_t count);

    /* sums[document] += weights[i] * the posting's weight, for the postings of each terms[i] in
     * turn. There are under 65536 terms. Returns the number of postings. If that is below
     * KJ_STAGED, the stage holds their documents. */
    size_t (*add_exact)(double *sums, kj_exact_view lists, const uint32_t *terms,
                        const float *weights, size_t count);

    /* Writes the documents whose sums reach `cut`, which is above 0, and clears all other sums. */
    size_t (*collect_exact)(double *sums, size_t documents, double cut, uint32_t *found);

    /* sums[lane] = starts[lane] + weights[i] * that lane's weight in slots[i], for each i in turn.
     * Returns a bit for each lane whose sum reaches its cut. `sums` may be `starts`. */
    uint32_t (*add_panel)(const kj_panel_view *panel, const uint32_t *slots, const float *weights,
                          size_t count, const double *starts, const double *cuts, double *sums);

    /* Copies up to KJ_MOST_ORDERED entries in the order of their terms, which are distinct. `from`
     * has KJ_ORDER_SLACK readable items after them. */
    void (*order_entries)(const uint32_t *from, size_t count, uint32_t *to);

    /* Gives each document in turn, for each lane of the first `groups`, the sum of value * the
     * lane's value >> 16 over its entries. Returns the first document for which a sum reaches its
     * limit, with `sums` and a bit in `passed` for each that does; or else `count`. Lanes after
     * those groups may take part. */
    size_t (*stream_suffixes)(kj_suffix_panel *panel, size_t groups, const kj_suffix *documents,
                              size_t count);
} kj_simd;

extern const kj_simd kj_simd_plain;
const kj_simd *kj_simd_for(kj_isa isa);

#if defined(__x86_64__)
extern const kj_simd kj_simd_avx2, kj_simd_avx512;
#elif defined(__aarch64__)
extern const kj_simd kj_simd_neon;
#endif

#endif
