/* Medians with confidence intervals that assume only that the repeats are independent, and what a
 * mean over several points needs.
 *
 * Looking at an ordinary interval after every pair of runs would find false differences too
 * often. So `compare` uses a confidence sequence, which stays valid however often it is looked
 * at: a sign test, mixed over a Beta(1/2, 1/2) prior. */
#ifndef KJ_MEASURE_STATISTICS_H
#define KJ_MEASURE_STATISTICS_H

#include <stddef.h>

#include "base/error.h"
#include "base/random.h"

#define KJ_USUAL_CONFIDENCE 0.95

/* With no values, the count and confidence are 0 and the rest is NaN. */
typedef struct {
    size_t count;
    double median;
    double low, high; /* the interval for the median: two of the values */
    /* The chance that such an interval holds the true median. It is at least what was asked for,
     * unless there are too few values (under 6, for 95%). The interval is then their whole range,
     * and this is what that is worth: 0 for one value, 0.5 for two, 0.75 for three. */
    double confidence;
    double minimum, maximum;
    /* Of the values' logarithms, so not finite unless all are above 0. One value has variance 0. */
    double log_mean, log_variance;
} kj_estimate;

/* Both sort `values`, none of which may be NaN. The median of none is NaN. */
double kj_median(double *values, size_t count);
kj_estimate kj_estimate_median(double *values, size_t count, double confidence);

/* A cost of 0 is a value: 0 over 0 is 1, and anything more over 0 is infinite. */
double kj_ratio(double numerator, double denominator);

/* The median of kj_ratio(numerators[i], denominators[i]), over the pairs in which neither is NaN or
 * negative. It is taken on a log scale, so swapping the two gives the reciprocal. */
bool kj_estimate_paired_ratio(const double *numerators, const double *denominators, size_t count,
                              double confidence, kj_estimate *ratio, kj_error *error);

/* The same for two samples that are not paired: the median of all ratios between them (Hodges and
 * Lehmann), with the interval of the Mann-Whitney test. `count` is that of the smaller sample.
 * Three values a side reach 90% confidence at most, and four reach 97%. */
bool kj_estimate_unpaired_ratio(const double *numerators, size_t numerator_count,
                                const double *denominators, size_t denominator_count,
                                double confidence, kj_estimate *ratio, kj_error *error);

/* Of `count` values that are known to be the same. */
kj_estimate kj_estimate_constant(double value, size_t count);

/* The product's interval holds whenever both factors' do. */
kj_estimate kj_estimate_product(kj_estimate a, kj_estimate b);

/* Whether the interval reaches `confidence` and leaves out `value`. */
bool kj_estimate_excludes(const kj_estimate *estimate, double value, double confidence);

/* The value that Student's t exceeds with the chance `tail`, which is below a half. */
double kj_student_quantile(double tail, size_t degrees_of_freedom);

/* A geometric mean of medians at several points. Start from a zeroed one. */
typedef struct {
    size_t points, single_runs; /* the second counts the points with one run */
    double log_medians, log_means;
    double variances, error, error_squares; /* sums over the other points */
} kj_geometric_mean;

typedef struct {
    double value, low, high;
} kj_bounded;

void kj_geometric_mean_add(kj_geometric_mean *mean, const kj_estimate *point);

/* The interval shows the noise of the runs, for these very points. It is Welch's for the mean of
 * the logarithms, stretched to serve the mean of the medians too. A point with one run is taken to
 * be as noisy as the others, and without others the ends are NaN. */
kj_bounded kj_geometric_mean_of(const kj_geometric_mean *mean, double confidence);

/* The mean and percentiles of a stream of values, in bounded memory. */

enum { KJ_PERCENTILES = 5, KJ_PERCENTILE_SAMPLE = 1 << 19 };

typedef struct {
    const char *name;
    double share;
} kj_percentile;

/* From the least value to the greatest. */
extern const kj_percentile kj_percentiles[KJ_PERCENTILES];

/* The mean and both ends are exact. So are the points between, up to KJ_PERCENTILE_SAMPLE values;
 * of more, they describe a seeded sample of that size. All are 0 without values. */
typedef struct {
    double mean;
    double at[KJ_PERCENTILES]; /* interpolated between neighbouring values */
} kj_distribution;

/* Start from a zeroed one. */
typedef struct {
    uint64_t count;
    double sum, least, most;
    double *sample;
    size_t capacity;
    kj_random random;
} kj_stream_values;

bool kj_stream_values_add(kj_stream_values *values, double value, kj_error *error);
kj_distribution kj_stream_values_distribution(kj_stream_values *values);
void kj_stream_values_release(kj_stream_values *values);

#endif
