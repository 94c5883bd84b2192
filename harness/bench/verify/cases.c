/* Draws the seeded conformance cases.
 *
 * They are aimed at:
 * - Order: Ties; scores one ulp apart; sums that depend on their order; cancellation.
 * - Bounds: Rows on IIIB's bound, with a rival one ulp below; copies and multiples of r; a
 *   `min-score` equal to a score; norms over 2^180.
 * - Ranges: Empty rows; 66,000 features in a row; dimension 2^31 - 2; weights from denormal to
 *   `FLT_MAX`; negative weights.
 * - Shapes: k of 1, 1,000 and above |S|; 67,000 rows in a block of S; frequent dimensions;
 *   uneven blocks; 1 to 7 threads; gaps in ids; `exclude-self`; precursor windows.
 * - Memory: Blocks are write-protected, end at an unreadable page, and are withdrawn after use;
 *   a kernel that joins in parts runs again with a third less memory. */
#include <float.h>
#include <math.h>
#include <stdio.h>

#include "base/memory.h"
#include "harness/bench/verify/private.h"

/* What the families of conformance cases are made with. */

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

/* The seeded conformance cases. */

// clang-format off
static const kj_family families[] = {
    /* name, rows by, rounds, |R|, |S|, nnz, dims */
#define FAMILY(title, maker, cases, r, s, features, width) \
    .name = (title), .make_rows = kj_make_##maker, .rounds = (cases), .r_rows = (r), \
    .s_rows = (s), .nnz = (features), .dims = (width)
    {FAMILY("uniform",       random,     4,  12,    60,     8,     24)},
    {FAMILY("ties",          random,     6,   9,    70,     4,      6), .weights = KJ_WEIGHTS_SMALL_WHOLE},
    {FAMILY("binary",        random,     4,   9,    90,     6,     12), .weights = KJ_WEIGHTS_ONE},
    {FAMILY("near-ties",     near_ties,  8,   3,    40,     6,      8), .weights = KJ_WEIGHTS_PEAKED},
    {FAMILY("signed-ties",   near_ties,  4,   3,    40,    30,     40), .weights = KJ_WEIGHTS_SIGNED},
    {FAMILY("on-bound",      on_bound,   8,   4,    60,    12,     12), .weights = KJ_WEIGHTS_PEAKED},
    {FAMILY("duels",         duels,      3,  24,     0,    40,     40), .own_layout = true, .k = 1},
    {FAMILY("many-duels",    duels,      2,  59,     0,    24,     24), .own_layout = true, .k = 1, .whole_r = true},
    {FAMILY("parallel",      parallel,   6,   6,    60,    12,     40), .weights = KJ_WEIGHTS_PEAKED},
    {FAMILY("one-feature",   parallel,   3,   4,    40,     1,      1), .dimensions = KJ_DIMS_ALL},
    {FAMILY("rising",        rising,     3,   5,    90,     8,     12)},
    {FAMILY("empty-rows",    random,     4,  12,    40,     4,     10), .empty_percent = 40},
    {FAMILY("all-empty",     random,     1,   3,     5,     1,      1), .empty_percent = 100},
    {FAMILY("negative",      random,     5,  10,    70,     8,     16), .weights = KJ_WEIGHTS_SIGNED},
    {FAMILY("cancelling",    random,     5,  10,    70,     6,      8), .weights = KJ_WEIGHTS_CANCELLING},
    {FAMILY("sum-order",     random,     6,   8,    60,     8,      8), .weights = KJ_WEIGHTS_ABSORBING},
    {FAMILY("k-above-s",     random,     3,   6,    12,     5,      8), .k = 20},
    {FAMILY("far-dims",      random,     4,  10,    60,    12,     40), .dimensions = KJ_DIMS_SCATTERED},
    {FAMILY("denormal",      random,     3,   8,    50,     6,     12), .weights = KJ_WEIGHTS_DENORMAL},
    {FAMILY("huge",          random,     3,   8,    50,     6,     12), .weights = KJ_WEIGHTS_HUGE},
    {FAMILY("whole-range",   random,     6,  10,    60,     5,     12), .weights = KJ_WEIGHTS_WHOLE_RANGE},
    {FAMILY("spread-norms",  random,     5,  12,   120,    10,     40), .weights = KJ_WEIGHTS_PEAKED, .norm_range = 90},
    {FAMILY("frequent-dims", random,     4,  20,   200,    10,    400), .dimensions = KJ_DIMS_FREQUENT, .norm_range = 2},
    {FAMILY("self-join",     random,     4,  40,    40,     8,     30), .self_join = true, .unit_length = true},
    {FAMILY("large-k",       random,     2,   4,  1500,     4,      8), .weights = KJ_WEIGHTS_SMALL_WHOLE, .k = 1000},
    {FAMILY("many-r",        random,     2, 530,    40,     6,     60), .dimensions = KJ_DIMS_FREQUENT},
    {FAMILY("peaks",         random,     2,  70,   600,    40,    500), .weights = KJ_WEIGHTS_PEAKED, .norm_range = 6, .whole_s = true},
    {FAMILY("cosine",        random,     2,  70,   600,    24,    300), .dimensions = KJ_DIMS_FREQUENT, .unit_length = true, .whole_s = true},
    {FAMILY("long-ties",     near_ties,  2,   2,    12,  3000,   4000)},
    {FAMILY("long-rows",     random,     1,   2,     5, 30000,  60000), .weights = KJ_WEIGHTS_SIGNED, .k = 2},
    {FAMILY("long-ones",     random,     1,   1,     2, 66000,  66000), .weights = KJ_WEIGHTS_ONE, .dimensions = KJ_DIMS_ALL, .k = 1},
    {FAMILY("tiles-of-ties", random,     1,   5, 11000,     3,     30), .weights = KJ_WEIGHTS_SMALL_WHOLE, .norm_range = 1, .whole_s = true},
    {FAMILY("tiles",         random,     1,   9, 18000,     4,    200), .dimensions = KJ_DIMS_FREQUENT, .norm_range = 8, .whole_s = true},
    {FAMILY("sparse-tiles",  random,     1,   4, 67000,     2,   3000), .empty_percent = 10, .whole_s = true},
    {FAMILY("window",        random,     6,  40,   120,     8,     24), .precursors = 40},
    {FAMILY("window-ties",   random,     4,  36,    90,     3,      4), .weights = KJ_WEIGHTS_ONE, .precursors = 12},
    {FAMILY("window-signed", random,     3,  20,    60,    12,     40), .weights = KJ_WEIGHTS_ABSORBING, .dimensions = KJ_DIMS_SCATTERED, .precursors = 20},
    {FAMILY("window-k",      random,     1,  18,   400,     4,      8), .weights = KJ_WEIGHTS_SMALL_WHOLE, .k = 20, .precursors = 6, .whole_s = true},
};
// clang-format on

size_t kj_cases_count(void) {
    size_t count = 0;
    for (size_t i = 0; i < KJ_COUNT_OF(families); i++)
        count += families[i].rounds;
    return count;
}

/* Cuts at random places, into about `blocks` blocks. */
static void split(kj_builder *builder, kj_case_side *side, size_t blocks) {
    for (size_t i = 1; i < side->count; i++)
        side->rows[i].block =
            side->rows[i - 1].block + (kj_draw(builder, side->count) + 1 < blocks);
}

static void leave_gaps(kj_builder *builder, kj_case_side *side) {
    uint32_t skipped = 0;
    for (size_t i = 0; i < side->count; i++) {
        skipped += kj_draw(builder, 3);
        side->rows[i].id += skipped;
    }
    if (kj_draw(builder, 2))
        side->rows[side->count - 1].id = KJ_NO_ROW - 1;
}

/* The score of some row's best neighbour, which must then be found, or the next double after it. */
static double draw_min_score(kj_builder *builder) {
    size_t r = kj_draw(builder, builder->made->r.count);
    double best = 0;
    for (size_t s = 0; s < builder->made->s.count; s++)
        best = fmax(best, kj_oracle_score(builder->made, r, s));
    switch (kj_draw(builder, 4)) {
    case 0:
        return nextafter(best, INFINITY);
    case 1:
        return best / 2;
    default:
        return best;
    }
}

/* One row in 16 has no precursor. The windows run from none of the others to a third of them. */
static void draw_precursors(kj_builder *builder, const kj_family *family, unsigned round) {
    kj_case *made = builder->made;
    made->windowed = true;
    made->window = family->precursors * (family->rounds - 1 - round) / family->rounds / 6 +
                   (family->rounds == 1);
    kj_case_side *sides[] = {&made->r, &made->s};
    for (size_t side = 0; side < KJ_COUNT_OF(sides); side++)
        for (size_t row = 0; row < sides[side]->count; row++)
            if (kj_draw(builder, 16) > 0)
                sides[side]->rows[row].precursor = 1 + kj_draw(builder, family->precursors);
}

static void draw_settings(kj_builder *builder, const kj_family *family, unsigned round) {
    static const uint32_t ks[] = {1, 1, 2, 3, 5, 8};
    static const int threads[] = {1, 2, 1, 1, 3, 1, 1, 7};
    static const size_t r_blocks[] = {1, 1, 2, 4};
    static const size_t s_blocks[] = {1, 2, 3, 6, 16};
    kj_case *made = builder->made;
    made->k = family->k ? family->k : ks[kj_draw(builder, KJ_COUNT_OF(ks))];
    made->threads = threads[kj_draw(builder, KJ_COUNT_OF(threads))];
    if (family->own_layout)
        return;
    made->exclude_self = family->self_join ? round % 2 : kj_draw(builder, 5) == 0;
    if (family->precursors > 0)
        draw_precursors(builder, family, round);
    if (round % 3 == 2)
        made->min_score = draw_min_score(builder);
    if (round % 4 == 3)
        leave_gaps(builder, &made->r);
    if (family->whole_s && round + 1 == family->rounds)
        return;
    split(builder, &made->r, r_blocks[kj_draw(builder, KJ_COUNT_OF(r_blocks))]);
    split(builder, &made->s, s_blocks[kj_draw(builder, KJ_COUNT_OF(s_blocks))]);
}

bool kj_cases_make(uint64_t seed, size_t index, kj_case *made, kj_error *error) {
    *made = (kj_case){0};
    if (index >= kj_cases_count())
        return kj_fail(error, "there is no conformance case %zu", index);
    const kj_family *family = families;
    unsigned round = (unsigned)index;
    for (; round >= family->rounds; family++)
        round -= family->rounds;
    snprintf(made->name, sizeof made->name, "%s-%u", family->name, round + 1);
    kj_builder builder = {
        .made = made,
        .random = kj_random_stream(seed, index),
        .r_rows = (family->r_rows * (round + 1) + family->rounds - 1) / family->rounds,
        .s_rows = (family->s_rows * (round + 1) + family->rounds - 1) / family->rounds,
        .ok = true,
        .error = error};
    family->make_rows(&builder, family);
    if (builder.ok)
        draw_settings(&builder, family, round);
    else
        kj_case_free(made);
    return builder.ok;
}
