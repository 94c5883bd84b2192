/* Conformance cases: what one is, where they come from, and their right answers.
 *
 * A saved case is text that you can edit. After the line `knnjoin-case 1`, or 2 with a window,
 * come:
 * - `k N`: Required.
 * - `threads N`, `min-score X`, `exclude-self`: As for `join`.
 * - `r ID DIM:WEIGHT...`, `s ID DIM:WEIGHT...`: A row. Ids of R ascend; those of S count from 0.
 * - `window N`: Whole precursors may differ by N. A row gives its own as `@P` after its id.
 * - `block`: The next row starts a new block. */
#ifndef KJ_VERIFY_CASE_H
#define KJ_VERIFY_CASE_H

#include <stdio.h>

#include "base/error.h"
#include "kernels/kernel.h"

/* One small join, with everything that decides how a kernel sees it. */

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

/* A case as text that can be read, edited and replayed. The format is given above. */

/* The settings and rows, each line after `indent`. The caller checks the stream. */
void kj_case_print(FILE *stream, const kj_case *input, const char *indent);

bool kj_case_save(const kj_case *input, const char *path, kj_error *error);

/* On failure there is nothing to free. */
bool kj_case_load(const char *path, kj_case *input, kj_error *error);

/* The seeded conformance cases. A seed and an index give the same case on every machine. */

enum { KJ_CASES_USUAL_SEED = 1 };

/* The small cases come first. */
size_t kj_cases_count(void);

/* On failure there is nothing to free. */
bool kj_cases_make(uint64_t seed, size_t index, kj_case *made, kj_error *error);

/* The right answer to a case, found naively and without kj_dot or kj_topk. */

/* The neighbours of every row of R, best first. Unused places have a score of 0. */
typedef struct {
    size_t rows;
    size_t k;
    kj_neighbour *places; /* k for each row */
} kj_answer;

bool kj_answer_create(const kj_case *input, kj_answer *answer, kj_error *error);
void kj_answer_free(kj_answer *answer);

static inline kj_neighbour *kj_answer_row(const kj_answer *answer, size_t row) {
    return answer->places + row * answer->k;
}

static inline bool kj_same_neighbour(kj_neighbour a, kj_neighbour b) {
    return a.score == b.score && a.id == b.id;
}

/* The first row in which two answers to one case differ, or their number of rows. */
size_t kj_answer_first_difference(const kj_answer *a, const kj_answer *b);

/* The score of two rows, given by position. */
double kj_oracle_score(const kj_case *input, size_t r, size_t s);

/* For an approximate kernel, which may choose any eligible rows: replaces `expected` by the rows
 * that `actual` chose, each once, with their defined scores and in their defined order. */
void kj_oracle_adopt_choice(const kj_case *input, const kj_answer *actual, kj_answer *expected);

/* Creates `answer`. On failure there is nothing to free. */
bool kj_oracle_answer(const kj_case *input, kj_answer *answer, kj_error *error);

#endif
