/* The mean and percentiles of a stream of values, in bounded memory. */
#ifndef KJ_MEASURE_DISTRIBUTION_H
#define KJ_MEASURE_DISTRIBUTION_H

#include <stddef.h>

#include "base/error.h"
#include "base/random.h"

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
