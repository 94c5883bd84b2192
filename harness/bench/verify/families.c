/* The ways of making R and S, each aimed at a kind of mistake. */
#include <math.h>

#include "harness/bench/verify/private.h"

void kj_make_random(kj_builder *builder, const kj_family *family) {
    kj_case *made = builder->made;
    for (size_t s = 0; s < builder->s_rows; s++)
        kj_build_random_row(builder, &made->s, family);
    for (size_t r = 0; r < builder->r_rows; r++)
        if (family->self_join)
            kj_build_multiple(builder, &made->r, &made->s, r, 1);
        else
            kj_build_random_row(builder, &made->r, family);
}

/* Copies and multiples of rows of R, for which the Cauchy-Schwarz bound is the score itself. */
void kj_make_parallel(kj_builder *builder, const kj_family *family) {
    static const double factors[] = {1, 1, 2, 0.5, 1 + 0x1p-23, 1 - 0x1p-24, 3, -1};
    kj_case *made = builder->made;
    for (size_t r = 0; r < builder->r_rows; r++)
        kj_build_random_row(builder, &made->r, family);
    for (size_t s = 0; s < builder->s_rows; s++) {
        size_t model = kj_draw(builder, builder->r_rows);
        double factor = factors[kj_draw(builder, sizeof factors / sizeof *factors)];
        kj_build_multiple(builder, &made->s, &made->r, model, factor);
    }
}

/* Every row is one base row and a last, tiny feature that moves a score by a few units in the last
 * place of a double. Scores rise with the id, but not steadily. */
void kj_make_near_ties(kj_builder *builder, const kj_family *family) {
    kj_case *made = builder->made;
    kj_build_random_row(builder, &made->s, family);
    for (size_t r = 0; r < builder->r_rows; r++)
        kj_build_multiple(builder, &made->r, &made->s, 0, 1);
    if (!builder->ok)
        return;
    double base = kj_oracle_score(made, 0, 0);
    double ulp = nextafter(base, INFINITY) - base;
    double root = base > 0 ? ldexp(1, ilogb(ulp) / 2) : 1;
    made->r.count = made->r.feature_count = 0;
    for (size_t r = 0; r < builder->r_rows; r++) {
        double scale = r % 3 == 2 ? 4 : 1;
        kj_build_multiple(builder, &made->r, &made->s, 0, scale);
        kj_build_feature(builder, &made->r, family->dims, root * scale);
    }
    for (size_t s = 1; s < builder->s_rows; s++) {
        size_t steps = s / 2 + kj_draw(builder, 3);
        kj_build_multiple(builder, &made->s, &made->s, 0, 1);
        kj_build_feature(builder, &made->s, family->dims, (double)steps * ulp / root);
    }
}

static void shuffle_last_row(kj_builder *builder, kj_case_side *side) {
    if (!builder->ok)
        return;
    kj_feature *features = kj_case_features(side, side->count - 1);
    for (uint32_t left = side->rows[side->count - 1].nnz; left > 1; left--) {
        kj_feature *other = &features[kj_draw(builder, left)];
        float weight = other->weight;
        other->weight = features[left - 1].weight;
        features[left - 1].weight = weight;
    }
}

/* Rows that sit on IIIB's bound. The first row of R has the largest weight of every dimension, so
 * its score is the bound, and it sets MinPruneScore: the other rows get high scores at once through
 * a dimension of their own, and only make the order by frequency differ from that by dimension.
 * Rows of S hold the same weights in different orders, so their scores differ by rounding alone. */
void kj_make_on_bound(kj_builder *builder, const kj_family *family) {
    enum { LEADERS = 8 };
    kj_case *made = builder->made;
    double weight = kj_draw_weight(builder, KJ_WEIGHTS_PEAKED);
    for (size_t r = 0; r < builder->r_rows; r++) {
        kj_build_row(builder, &made->r);
        for (uint32_t dim = 0; dim <= family->dims; dim++)
            if (dim == family->dims ? r > 0 : r == 0 || kj_draw(builder, 2))
                kj_build_feature(builder, &made->r, dim, weight);
    }
    kj_build_row(builder, &made->s);
    for (uint32_t dim = 0; dim < family->dims; dim++) {
        double unscaled = kj_draw_weight(builder, family->weights);
        kj_build_feature(builder, &made->s, dim, ldexp(unscaled, -(int)kj_draw(builder, 24)));
    }
    for (size_t s = 1; s < builder->s_rows; s++) {
        kj_build_multiple(builder, &made->s, &made->s, 0, 1);
        shuffle_last_row(builder, &made->s);
        if (s <= LEADERS)
            kj_build_feature(builder, &made->s, family->dims, 0x1p30);
    }
}

/* Each row of S beats the one before it, so a threshold is always just out of date. */
void kj_make_rising(kj_builder *builder, const kj_family *family) {
    kj_case *made = builder->made;
    for (size_t r = 0; r < builder->r_rows; r++)
        kj_build_random_row(builder, &made->r, family);
    kj_build_random_row(builder, &made->s, family);
    for (size_t s = 1; s < builder->s_rows; s++)
        kj_build_multiple(builder, &made->s, &made->s, 0, 1 + (double)s * 0x1p-20);
}

/* Many independent chances for a bound that rounds down to lose a neighbour, with k = 1.
 *
 * Each duel has dimensions of its own. Its champion in S is an exact multiple of its row of R, so
 * that bounds by norms and by largest weights both equal the score, but for rounding. A rival
 * either comes earlier and scores one ulp less, or comes later and ties. The rival has the larger
 * norm, so a kernel that sorts by norm meets it first either way. */

/* Three floats can add up to any double. R has an exact factor in those dimensions. */
enum { PIECES = 3 };
static const double piece_factor = 0x1p15;

/* A duel's rows of R: the one that fights, then one that only changes how frequent dimensions are.
 * That one gets a high score through the last dimension, so it leaves MinPruneScore alone. */
enum { R_ROWS_A_DUEL = 2 };
static const double leader_weight = 0x1p24;

static uint32_t first_dim(const kj_family *family, size_t duel) {
    return (uint32_t)duel * (family->dims + 1);
}

static void set_block(const kj_builder *builder, kj_case_side *side, size_t block) {
    if (builder->ok)
        side->rows[side->count - 1].block = (uint32_t)block;
}

static double champion_factor(size_t duel) {
    return (double)(1 + 2 * (duel % 3));
}

/* Of 20 bits, so that a champion's factor rounds nothing. */
static double draw_short_weight(kj_builder *builder, int exponent) {
    return ldexp(1 + kj_draw(builder, 1 << 19) * 0x1p-19, exponent);
}

/* In most duels the other features share one weight, whose product is about an ulp of the sum. Each
 * addition then rounds the same way, and another order of adding is off by many ulps. */
static void add_rows_of_r(kj_builder *builder, const kj_family *family, size_t duel) {
    kj_case_side *r = &builder->made->r;
    size_t block = family->whole_r ? 0 : duel;
    double shared = draw_short_weight(builder, -10 - (int)kj_draw(builder, 2));
    bool biased = kj_draw(builder, 3) > 0;
    kj_build_row(builder, r);
    set_block(builder, r, block);
    for (uint32_t i = 0; i < family->dims; i++) {
        double other = biased ? shared : draw_short_weight(builder, (int)kj_draw(builder, 16));
        kj_build_feature(builder, r, first_dim(family, duel) + i,
                         i < PIECES ? piece_factor : other);
    }
    kj_build_row(builder, r);
    set_block(builder, r, block);
    for (uint32_t i = 0; builder->ok && i < family->dims; i++) {
        kj_feature feature = kj_case_features(r, duel * R_ROWS_A_DUEL)[i];
        if (kj_draw(builder, 2))
            kj_build_feature(builder, r, feature.dim, feature.weight);
    }
    kj_build_feature(builder, r, first_dim(family, duel) + family->dims, leader_weight);
}

static void add_champion(kj_builder *builder, kj_case_side *side, size_t duel) {
    kj_build_multiple(builder, side, &builder->made->r, duel * R_ROWS_A_DUEL,
                      champion_factor(duel));
}

static double champion_score(kj_builder *builder, size_t duel) {
    kj_case alone = {0};
    add_champion(builder, &alone.s, duel);
    kj_case pair = {.r = builder->made->r, .s = alone.s};
    double score = builder->ok ? kj_oracle_score(&pair, duel * R_ROWS_A_DUEL, 0) : 0;
    kj_case_free(&alone);
    return score;
}

static void add_rival(kj_builder *builder, const kj_family *family, size_t duel, bool ties) {
    double score = champion_score(builder, duel);
    double left = (ties ? score : nextafter(score, 0)) / piece_factor;
    kj_build_row(builder, &builder->made->s);
    for (uint32_t i = 0; i < PIECES; i++) {
        float piece = (float)left;
        if (piece > left)
            piece = nextafterf(piece, 0);
        kj_build_feature(builder, &builder->made->s, first_dim(family, duel) + i, piece);
        left -= piece;
    }
}

void kj_make_duels(kj_builder *builder, const kj_family *family) {
    kj_case *made = builder->made;
    size_t duels = builder->r_rows;
    for (size_t duel = 0; duel < duels; duel++) {
        add_rows_of_r(builder, family, duel);
        kj_build_row(builder, &made->s);
        kj_build_feature(builder, &made->s, first_dim(family, duel) + family->dims, leader_weight);
        if (duel % 4 != 3)
            add_rival(builder, family, duel, false);
    }
    /* With an odd number of duels, rivals and champions share a block. */
    size_t later_block = duels % 2 ? 0 : 1;
    for (size_t duel = 0; duel < duels; duel++) {
        add_champion(builder, &made->s, duel);
        set_block(builder, &made->s, later_block);
        if (duel % 4 == 3)
            add_rival(builder, family, duel, true);
        set_block(builder, &made->s, later_block);
    }
}
