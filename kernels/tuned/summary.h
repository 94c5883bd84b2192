/* What one pass over the weights of a block tells. */
#ifndef KJ_TUNED_SUMMARY_H
#define KJ_TUNED_SUMMARY_H

#include <knnjoin/kernel.h>
#include <string.h>

typedef struct {
    size_t longest;                  /* the most features in a row */
    double least_norm, largest_norm; /* of the rows that are not empty */
    bool negative, fractional;
} kj_block_summary;

/* Also writes each row's norm, unless `norms` is NULL. */
kj_block_summary kj_summarise(const kj_context *context, kj_block rows, double *norms);

static inline size_t kj_features_in(kj_block rows) {
    size_t features = 0;
    for (size_t i = 0; i < rows.count; i++)
        features += rows.rows[i].nnz;
    return features;
}

/* A block whose features have been counted, which takes a pass over its rows. */
typedef struct {
    kj_block block;
    size_t features;
} kj_counted;

static inline kj_counted kj_count(kj_block rows) {
    return (kj_counted){rows, kj_features_in(rows)};
}

/* What is left of a join. Each way of joining takes off the rows that it has done. */
typedef struct {
    kj_counted r, s;
    kj_topk *sets; /* of those rows of R */
} kj_unjoined;

/* Its first `rows` rows, or all. */
static inline kj_counted kj_leading(kj_counted all, size_t rows) {
    return rows < all.block.count ? kj_count((kj_block){all.block.rows, rows}) : all;
}

/* The rows that follow those. */
static inline kj_counted kj_after(kj_counted all, kj_counted leading) {
    return (kj_counted){
        {all.block.rows + leading.block.count, all.block.count - leading.block.count},
        all.features - leading.features};
}

/* One more than the highest dimension, or 0. Counts the features in the same pass. */
static inline size_t kj_extent_of(kj_block rows, size_t *features) {
    size_t count = 0;
    size_t extent = 0;
    for (const kj_row *row = rows.rows; row < rows.rows + rows.count; row++) {
        count += row->nnz;
        if (row->nnz && row->dims[row->nnz - 1] >= extent)
            extent = (size_t)row->dims[row->nnz - 1] + 1;
    }
    *features = count;
    return extent;
}

static inline size_t kj_bytes_of(kj_counted rows) {
    return rows.block.count * sizeof(kj_row) + rows.features * (sizeof(uint32_t) + sizeof(float));
}

/* The bits of positive doubles rise with them. */
static inline uint64_t kj_key_of(double positive) {
    uint64_t key;
    memcpy(&key, &positive, sizeof key);
    return key;
}

static inline double kj_value_of(uint64_t key) {
    double value;
    memcpy(&value, &key, sizeof value);
    return value;
}

/* Whether a loop over so many rows repays waking the other threads. */
static inline bool kj_worth_threads(size_t rows) {
    return rows >= 512;
}

#endif
