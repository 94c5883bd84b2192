/* Ranges and tics for a figure's axes, and numbers as people read them. */
#ifndef KJ_REPORT_SCALE_H
#define KJ_REPORT_SCALE_H

#include "harness/bench/report/figure.h"

enum { KJ_MOST_TICS = 32 };

typedef struct {
    bool logarithmic;
    double from, to;
    double tics[KJ_MOST_TICS];
    size_t tic_count;
} kj_scale;

/* Round bounds and tics around least..most. A linear scale holds 0. One with a value that is not
 * above 0 is linear whatever was asked. */
kj_scale kj_value_scale(double least, double most, bool logarithmic);

/* From a round number below `least` to just past 1. */
kj_scale kj_recall_scale(double least);

/* Where a value lies, from 0 at `from` to 1 at `to`. */
double kj_scale_share(const kj_scale *scale, double value);

/* Places the values of an axis, in their given order, in `places`: by number where that keeps them
 * apart, on the kind of scale that separates them best, and otherwise at 1, 2, 3... It has no tics.
 */
kj_scale kj_axis_scale(const kj_figure_axis *axis, double *places);

/* Three significant digits: "0.0123", "1.50", "45.6k", "7.00M"; a whole number below 1000 as it
 * is; a dash for NaN. */
const char *kj_rounded(kj_arena *arena, double value);

/* The same without trailing zeros, for a tic. */
const char *kj_tic_text(kj_arena *arena, double value);

/* Three significant digits with no prefix, for times and speed-ups: "0.500", "2,270". */
const char *kj_in_full(kj_arena *arena, double value);

/* Rounded down, so that only a recall of 1 reads "1". */
const char *kj_recall_text(kj_arena *arena, double recall);

const char *kj_with_commas(kj_arena *arena, const char *digits);

#endif
