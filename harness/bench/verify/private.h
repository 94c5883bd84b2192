/* What the families of conformance cases are made with.
 *
 * A case must be the same on every processor and compiler. So use only exact or correctly rounded
 * arithmetic, and never draw twice in one expression, where C leaves the order open. */
#ifndef KJ_VERIFY_PRIVATE_H
#define KJ_VERIFY_PRIVATE_H

#include "base/random.h"
#include "harness/bench/verify/case.h"

/* After a failure every function does nothing, so a family needs no checks of its own. */
typedef struct {
    kj_case *made;
    kj_random random;
    size_t r_rows, s_rows; /* how many the family should make */
    bool ok;
    kj_error *error;
} kj_builder;

typedef enum {
    KJ_WEIGHTS_UNIFORM,     /* in (0, 1] */
    KJ_WEIGHTS_ONE,         /* all 1 */
    KJ_WEIGHTS_SMALL_WHOLE, /* 1, 2 or 3 */
    KJ_WEIGHTS_SIGNED,      /* in [-1, 1] */
    KJ_WEIGHTS_CANCELLING,  /* -2, -1, 1 or 2 */
    KJ_WEIGHTS_PEAKED,      /* positive, over 16 powers of two */
    KJ_WEIGHTS_ABSORBING,   /* signed, so far apart that a sum depends on its order */
    KJ_WEIGHTS_DENORMAL,
    KJ_WEIGHTS_HUGE,        /* up to FLT_MAX */
    KJ_WEIGHTS_WHOLE_RANGE, /* signed, from the least denormal to FLT_MAX */
} kj_weight_law;

typedef enum {
    KJ_DIMS_UNIFORM,
    KJ_DIMS_FREQUENT,  /* a few dimensions are in most rows */
    KJ_DIMS_SCATTERED, /* over the whole range, and alike in their low or their high bits */
    KJ_DIMS_ALL,       /* every row has every dimension */
} kj_dimension_law;

typedef struct kj_family kj_family;
struct kj_family {
    const char *name;
    void (*make_rows)(kj_builder *builder, const kj_family *family);
    size_t r_rows, s_rows; /* in the last round */
    unsigned rounds;       /* cases of this family; sizes grow from one to the next */
    uint32_t nnz;          /* about the most in a row */
    uint32_t dims;         /* how many distinct ones there are */
    uint32_t k;            /* or 0 to draw a small one */
    kj_weight_law weights;
    kj_dimension_law dimensions;
    int norm_range;         /* rows are scaled by up to this power of two, either way */
    unsigned empty_percent; /* of rows */
    uint32_t precursors;    /* how many distinct ones there are; 0 for no window */
    bool unit_length;
    bool self_join;
    bool whole_s;    /* keep S in one block in the last round, so that it fills several tiles */
    bool own_layout; /* make_rows sets the blocks, and neither ids nor thresholds may change */
    bool whole_r;    /* with own_layout: keep R in one block */
};

/* From 0 to `bound` - 1. */
uint32_t kj_draw(kj_builder *builder, size_t bound);
float kj_draw_weight(kj_builder *builder, kj_weight_law law);

void kj_build_row(kj_builder *builder, kj_case_side *side);

/* Dimensions must ascend within a row. A weight that is zero or not finite is left out. */
void kj_build_feature(kj_builder *builder, kj_case_side *side, uint32_t dim, double weight);

/* Appends one row that follows the family's laws. */
void kj_build_random_row(kj_builder *builder, kj_case_side *side, const kj_family *family);

/* Appends a multiple of a row of `source`, which may be `side` itself. */
void kj_build_multiple(kj_builder *builder, kj_case_side *side, const kj_case_side *source,
                       size_t row, double factor);

/* The values of kj_family.make_rows. */
void kj_make_random(kj_builder *builder, const kj_family *family);
void kj_make_parallel(kj_builder *builder, const kj_family *family);
void kj_make_near_ties(kj_builder *builder, const kj_family *family);
void kj_make_on_bound(kj_builder *builder, const kj_family *family);
void kj_make_duels(kj_builder *builder, const kj_family *family);
void kj_make_rising(kj_builder *builder, const kj_family *family);

#endif
