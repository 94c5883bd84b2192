#include "harness/bench/report/claims_value.h"

#include <math.h>
#include <string.h>

#include "harness/bench/report/measure.h"
#include "harness/engine/join/record.h"

/* The points that have a value. */
typedef struct {
    kj_claim_point *points;
    size_t count;
    size_t wanted; /* those of the folder that the claim does not leave out */
    size_t zeros;  /* the further ones at which a value is 0, and so has no logarithm */
    double least_share, most_share; /* of R that was run, by the more sampled of the kernels */
} measured_points;

static double cell_number(kj_series series, const char *column) {
    return kj_axis_number(kj_series_cell(series, column));
}

static void add_point(kj_arena *arena, const kj_claim *claim, kj_series over,
                      measured_points *all) {
    kj_series under = over;
    if (claim->divisor)
        under.kernel = kj_find_kernel(over.folder, claim->divisor);
    if (claim->along && cell_number(over, claim->along) < claim->from)
        return;
    all->wanted++;
    if (kj_series_failure(over) || kj_series_failure(under))
        return;
    kj_estimate estimate = claim->divisor ? kj_series_ratio(arena, over, under, claim->column)
                                          : kj_series_estimate(arena, over, claim->column);
    kj_claim_point point = {
        .mean = estimate.log_mean - (claim->per ? log(cell_number(over, claim->per)) : 0),
        .variance = estimate.log_variance,
        .runs = estimate.count,
        .place = claim->along ? log(cell_number(over, claim->along)) : (double)over.point};
    if (!isfinite(point.mean + point.place)) {
        all->zeros += estimate.minimum == 0 || isinf(estimate.maximum);
        return;
    }
    all->points[all->count++] = point;
    /* The I/O of a sampled run is that of the whole join. */
    double share = kj_column_is(claim->column, KJ_TRAIT_IO)
                       ? 1
                       : fmin(kj_series_share(over), kj_series_share(under));
    all->least_share = fmin(all->least_share, share);
    all->most_share = fmax(all->most_share, share);
}

/* In such a take, the error of one sample that serves every point cancels. */
static bool compares_points(kj_take take) {
    return take != KJ_TAKE_LEAST && take != KJ_TAKE_MOST && take != KJ_TAKE_MEAN;
}

/* What the claim names and the sweep lacks, or NULL. */
static const char *lacking(kj_arena *arena, const kj_claim *claim, const kj_folder *folder) {
    const char *kernels[] = {claim->kernel, claim->divisor};
    for (size_t i = 0; i < KJ_COUNT_OF(kernels); i++)
        if (kernels[i] && kj_find_kernel(folder, kernels[i]) == folder->kernel_count)
            return kj_arena_format(arena, "the sweep did not run %s", kernels[i]);
    const char *columns[] = {claim->column, claim->per, claim->along};
    for (size_t i = 0; i < KJ_COUNT_OF(columns); i++)
        if (columns[i] && kj_csv_column(&folder->csv, columns[i]) == KJ_CSV_NO_COLUMN)
            return kj_arena_format(arena, "the sweep has no column %s", columns[i]);
    return NULL;
}

static const char *obstacle_of(kj_arena *arena, const kj_claim *claim, const measured_points *all,
                               kj_bounded number) {
    if (all->zeros > 0)
        return kj_arena_format(arena,
                               "%zu of %zu points have a value of 0, and the test takes logarithms",
                               all->zeros, all->wanted);
    if (all->count < all->wanted)
        return kj_arena_format(arena, "%zu of %zu points are missing or failed",
                               all->wanted - all->count, all->wanted);
    if (isnan(number.value))
        return "the test needs a sweep along one axis, with two values or more";
    if (compares_points(claim->take) && all->least_share < all->most_share)
        return "the points were scaled up from different shares of R, which fixes the value";
    return isnan(number.low) ? "there are too few runs to show the noise" : NULL;
}

kj_claim_value kj_measure_claim(kj_arena *arena, const kj_claim *claim, const kj_folder *folder) {
    kj_claim_value found = {{NAN, NAN, NAN}, NAN, false, lacking(arena, claim, folder)};
    measured_points all = {.points =
                               kj_arena_allocate(arena, folder->point_count, sizeof *all.points),
                           .least_share = 1};
    if (!all.points || found.obstacle)
        return found;
    kj_series series = {folder, 0, kj_find_kernel(folder, claim->kernel)};
    for (; series.point < folder->point_count; series.point++)
        add_point(arena, claim, series, &all);
    bool exact = kj_column_is(claim->column, KJ_TRAIT_REPEATABLE);
    kj_noise noise = exact ? (kj_noise){0} : kj_noise_of(claim->take, all.points, all.count);
    found.noise = noise.deviation;
    found.number = kj_reduce_points(claim->take, all.points, all.count, noise);
    found.widened = all.least_share < 1 && !compares_points(claim->take);
    if (found.widened) {
        found.number.low /= KJ_ASSUMED_ERROR;
        found.number.high *= KJ_ASSUMED_ERROR;
    }
    found.obstacle = obstacle_of(arena, claim, &all, found.number);
    return found;
}
