/* One small join, with everything that decides how a kernel sees it. */
#ifndef KJ_VERIFY_CASE_H
#define KJ_VERIFY_CASE_H

#include "base/error.h"
#include "kernels/kernel.h"

typedef struct {
    uint32_t dim;
    float weight;
} kj_feature;

typedef struct {
    size_t first; /* its first feature's position in the side */
    uint32_t nnz;
    uint32_t id;
    uint32_t block;     /* adjacent rows with the same number form a block */
    uint32_t precursor; /* whole, so that the oracle rounds nothing; 0 for none */
} kj_case_row;

/* R or S. Start from a zeroed one. */
typedef struct {
    kj_case_row *rows;
    size_t count, row_capacity;
    kj_feature *features; /* of all rows, end to end */
    size_t feature_count, feature_capacity;
} kj_case_side;

typedef struct {
    char name[48];
    kj_case_side r; /* ids ascend, perhaps with gaps */
    kj_case_side s; /* ids are positions */
    uint32_t k;
    int threads;
    double min_score;
    bool exclude_self;
    bool windowed;
    uint32_t window; /* the most by which two precursors may differ */
} kj_case;

static inline kj_feature *kj_case_features(const kj_case_side *side, size_t row) {
    return side->features + side->rows[row].first;
}

/* Appends an empty row. */
bool kj_case_add_row(kj_case_side *side, uint32_t id, uint32_t block, kj_error *error);

/* Appends a feature to the last row. */
bool kj_case_add_feature(kj_case_side *side, kj_feature feature, kj_error *error);

/* The position just after the block that starts at row `first`. */
size_t kj_case_block_end(const kj_case_side *side, size_t first);

/* A view of one row, whose features are copied to arrays with room for them. */
kj_row kj_case_unpack_row(const kj_case_side *side, size_t row, uint32_t *dims, float *weights);

void kj_case_free(kj_case *input);

#endif
