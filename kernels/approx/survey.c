#include "kernels/approx/survey.h"

#include "base/memory.h"
#include "base/random.h"
#include "kernels/approx/scorer.h"
#include "kernels/tuned/summary.h"

enum { LOOKED_AT = 512 };

/* One row from each of `count` equal stretches. */
static void pick_rows(kj_block s, kj_row *rows, size_t count) {
    for (size_t i = 0; i < count; i++) {
        size_t first = i * s.count / count;
        rows[i] = s.rows[first + kj_random_mix(i) % ((i + 1) * s.count / count - first)];
    }
}

/* The norms are skewed if one in 50 is five times their geometric mean. */
static void study_weights(const kj_simd *simd, kj_block picked, kj_batch_survey *survey) {
    double norms[LOOKED_AT];
    double logarithms = 0;
    double impacts = 0;
    double shares = 0;
    double effective = 0;
    double features = 0;
    size_t count = 0;
    for (const kj_row *row = picked.rows; row < picked.rows + picked.count; row++) {
        if (row->nnz == 0)
            continue;
        kj_weight_summary summary = simd->summarise(row->weights, row->nnz);
        norms[count] = sqrt(summary.squares);
        logarithms += log(norms[count++]);
        double magnitudes = 0;
        for (size_t i = 0; i < row->nnz; i++)
            magnitudes += fabsf(row->weights[i]);
        effective += magnitudes * magnitudes / summary.squares;
        features += row->nnz;
        double highest = (double)summary.largest * kj_length_factor(row->nnz);
        impacts += highest;
        shares += highest / sqrt(summary.squares);
    }
    double rows = fmax((double)count, 1);
    double far_above = 5 * exp(logarithms / rows);
    size_t above = 0;
    for (size_t i = 0; i < count; i++)
        above += norms[i] > far_above;
    survey->skewed = 50 * above > count;
    survey->evenness = effective / fmax(features, 1);
    survey->banding.high_impact = count > 0 ? impacts / rows : survey->banding.largest_norm;
    survey->banding.high_share = count > 0 ? shares / rows : 1;
}

/* A few rows at a time, so that their norms need no memory. */
static kj_block_summary summarise(const kj_context *context, kj_block rows, double *largest_norm) {
    enum { AT_ONCE = 2048 };
    kj_block_summary all = {0};
    for (size_t first = 0; first < rows.count; first += AT_ONCE) {
        double norms[AT_ONCE];
        kj_block part = {rows.rows + first, KJ_MIN(rows.count - first, AT_ONCE)};
        kj_block_summary own = kj_summarise(context, part, norms);
        all.longest = KJ_MAX(all.longest, own.longest);
        all.negative |= own.negative;
        for (size_t i = 0; i < part.count; i++)
            *largest_norm = KJ_MAX(*largest_norm, norms[i]);
    }
    return all;
}

static bool study_some(kj_context *context, kj_block s, kj_batch_survey *survey) {
    kj_block picked = {NULL, KJ_MIN(s.count, LOOKED_AT)};
    kj_row *rows = context->allocate(context, picked.count, sizeof *rows);
    if (!rows)
        return false;
    pick_rows(s, rows, picked.count);
    picked.rows = rows;
    study_weights(kj_simd_for(context->isa), picked, survey);
    context->release(context, rows);
    return true;
}

bool kj_survey_batch(kj_context *context, kj_block r, kj_block s, kj_dictionary *dictionary,
                     kj_batch_survey *survey) {
    *survey = (kj_batch_survey){0};
    kj_block_summary of_r = summarise(context, r, &(double){0});
    kj_block_summary of_s = summarise(context, s, &survey->banding.largest_norm);
    kj_block covered = r;
    if (!kj_dictionary_make(context, dictionary, of_r.negative || of_s.negative, &covered))
        return false;
    uint64_t features = 0;
    for (size_t i = 0; i < s.count; i++)
        features += s.rows[i].nnz;
    survey->features = (double)features;
    survey->suitable = covered.count == r.count && of_r.longest <= KJ_LONGEST_SCORED &&
                       features > 0 && features < INT32_MAX;
    return !survey->suitable || study_some(context, s, survey);
}
