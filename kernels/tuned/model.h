/* What each way to join a slice with a batch should cost, in nanoseconds for one pair of rows. */
#ifndef KJ_TUNED_MODEL_H
#define KJ_TUNED_MODEL_H

#include "kernels/tuned/costs.h"
#include "kernels/tuned/frequencies.h"
#include "kernels/tuned/settings.h"

enum { KJ_MOST_STREAMED = 512, KJ_MOST_SUMMED = 1024 };

/* The queries whose sums for a tile are kept at once. */
static inline size_t kj_most_summed(size_t documents) {
    enum { MOST_SUMS = 1 << 21 };
    return documents * KJ_MOST_SUMMED > MOST_SUMS ? MOST_SUMS / documents : KJ_MOST_SUMMED;
}

/* Sums over a range of terms, for an average query and an average document. */
typedef struct {
    double terms;
    double query_terms;
    double products;  /* features that they share */
    double hot_terms; /* terms, and the document's features, that compete for the cache */
    double hot_features;
} kj_load;

/* What pruning leaves of the query terms, and of the products. */
typedef struct {
    double terms, products;
} kj_kept_shares;

/* The share of its threshold that a query's dropped terms may take at first. */
#define KJ_FIRST_BOLDNESS 0.6F

typedef struct {
    const kj_tuned_settings *settings;
    const kj_costs *costs;
    const kj_term_frequencies *frequencies;
    double r_rows, s_rows, k;
    double deferring_rows; /* the most of R that have room for their candidates at once */
    double s_features;     /* of a document, with those that no query has */
    double rescoring;      /* one candidate */
    double tile_bytes;     /* the most that the index of one tile should take */
    double kept_share;     /* of a query's lists, where falling norms let it prune */
    kj_kept_shares kept;   /* where they do not, after a probe */
    int mutual_threads;    /* if each pair is bounded once for both rows; otherwise 0 */
    bool whole;            /* whether all weights are */
    bool negative;         /* whether any weight is */
    kj_load all;
} kj_cost_model;

typedef struct {
    size_t documents;
    kj_load dense;
    double cost;
    uint32_t strip_bits;
    double keeping; /* the part of the cost that goes on the best documents, wherever they are */
} kj_tile_layout;

/* Extends a sum over the first terms up to `last`. */
void kj_add_terms(kj_load *sum, const kj_term_frequencies *frequencies, uint32_t last);

/* The cheapest of each kind that the settings allow. Where streaming is impossible, its cost is
 * infinite. */
kj_tile_layout kj_indexed_layout(const kj_cost_model *m, uint32_t terms);
kj_tile_layout kj_probed_layout(const kj_cost_model *m);
kj_tile_layout kj_streamed_layout(const kj_cost_model *m);
kj_tile_layout kj_exact_layout(const kj_cost_model *m);

/* What the memory allows one tile of this layout. */
size_t kj_most_features(const kj_cost_model *m, const kj_tile_layout *layout);

#endif
