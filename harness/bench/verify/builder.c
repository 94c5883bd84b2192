#include "harness/bench/verify/builder.h"

#include <float.h>
#include <math.h>

#include "base/memory.h"

enum { FREQUENT_DIMS = 4 };

uint32_t kj_draw(kj_builder *builder, size_t bound) {
    return (uint32_t)kj_random_below(&builder->random, bound);
}

static float draw_extreme(kj_builder *builder, float fraction) {
    static const float edges[] = {FLT_TRUE_MIN, FLT_MIN, 1, FLT_MAX};
    if (kj_draw(builder, 4) == 0)
        return edges[kj_draw(builder, KJ_COUNT_OF(edges))];
    return ldexpf(1 + fraction / 2, (int)kj_draw(builder, 277) - 149);
}

float kj_draw_weight(kj_builder *builder, kj_weight_law law) {
    float fraction = (float)(1 + kj_draw(builder, 1 << 24)) * 0x1p-24f;
    float sign = kj_draw(builder, 3) ? 1.0f : -1.0f;
    switch (law) {
    case KJ_WEIGHTS_UNIFORM:
        return fraction;
    case KJ_WEIGHTS_ONE:
        return 1;
    case KJ_WEIGHTS_SMALL_WHOLE:
        return (float)(1 + kj_draw(builder, 3));
    case KJ_WEIGHTS_SIGNED:
        return sign * fraction;
    case KJ_WEIGHTS_CANCELLING:
        return sign * (float)(1 + kj_draw(builder, 2));
    case KJ_WEIGHTS_PEAKED:
        return ldexpf(1 + fraction, (int)kj_draw(builder, 16));
    case KJ_WEIGHTS_ABSORBING:
        return sign * (kj_draw(builder, 2) ? 0x1p30f : 1 + fraction);
    case KJ_WEIGHTS_DENORMAL:
        return FLT_TRUE_MIN * (float)(1 + kj_draw(builder, 1000));
    case KJ_WEIGHTS_HUGE:
        return kj_draw(builder, 4) ? FLT_MAX * fraction : FLT_MAX;
    case KJ_WEIGHTS_WHOLE_RANGE:
        return sign * draw_extreme(builder, fraction);
    }
    return 1;
}

void kj_build_row(kj_builder *builder, kj_case_side *side) {
    builder->ok = builder->ok && kj_case_add_row(side, (uint32_t)side->count, 0, builder->error);
}

void kj_build_feature(kj_builder *builder, kj_case_side *side, uint32_t dim, double weight) {
    if (builder->ok && fabs(weight) <= FLT_MAX && (float)weight != 0)
        builder->ok = kj_case_add_feature(side, (kj_feature){dim, (float)weight}, builder->error);
}

/* Rises with `rank`, from 0 to KJ_MAX_DIMENSION. For at most 1024 dimensions. */
static uint32_t scatter(uint32_t rank, uint32_t dims) {
    uint32_t quarter = dims / 4;
    if (rank < quarter)
        return rank;
    if (rank < 2 * quarter)
        return (rank - quarter + 1) << 16;
    if (rank < 3 * quarter)
        return (1u << 30) + (rank - 2 * quarter);
    return KJ_MAX_DIMENSION - (dims - 1 - rank);
}

/* The next rank from `from` on, such that a row gets about `nnz` of them. */
static uint32_t draw_rank(kj_builder *builder, const kj_family *family, uint32_t from,
                          uint32_t nnz) {
    if (family->dimensions == KJ_DIMS_ALL)
        return from;
    uint32_t rank = from + kj_draw(builder, 2 * family->dims / nnz);
    if (family->dimensions != KJ_DIMS_FREQUENT)
        return rank;
    uint32_t spacing = family->dims / FREQUENT_DIMS;
    uint32_t frequent = (from + spacing - 1) / spacing * spacing;
    return frequent < rank && kj_draw(builder, 8) ? frequent : rank;
}

static void scale_to_unit_length(kj_feature *features, uint32_t nnz) {
    double squares = 0;
    for (uint32_t i = 0; i < nnz; i++)
        squares += (double)features[i].weight * features[i].weight;
    for (uint32_t i = 0; i < nnz; i++)
        features[i].weight = (float)(features[i].weight / sqrt(squares));
}

void kj_build_random_row(kj_builder *builder, kj_case_side *side, const kj_family *family) {
    kj_build_row(builder, side);
    if (kj_draw(builder, 100) < family->empty_percent)
        return;
    uint32_t nnz = family->nnz - kj_draw(builder, 1 + family->nnz * 3 / 4);
    int exponent = (int)kj_draw(builder, 2 * (size_t)family->norm_range + 1) - family->norm_range;
    for (uint32_t rank = draw_rank(builder, family, 0, nnz); rank < family->dims;
         rank = draw_rank(builder, family, rank + 1, nnz)) {
        uint32_t dim = family->dimensions == KJ_DIMS_SCATTERED ? scatter(rank, family->dims) : rank;
        kj_build_feature(builder, side, dim,
                         ldexp(kj_draw_weight(builder, family->weights), exponent));
    }
    if (builder->ok && family->unit_length)
        scale_to_unit_length(kj_case_features(side, side->count - 1),
                             side->rows[side->count - 1].nnz);
}

void kj_build_multiple(kj_builder *builder, kj_case_side *side, const kj_case_side *source,
                       size_t row, double factor) {
    kj_build_row(builder, side);
    for (uint32_t i = 0; builder->ok && i < source->rows[row].nnz; i++) {
        kj_feature feature = kj_case_features(source, row)[i];
        kj_build_feature(builder, side, feature.dim, feature.weight * factor);
    }
}
