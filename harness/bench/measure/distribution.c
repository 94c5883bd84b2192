#include "harness/bench/measure/distribution.h"

#include "base/memory.h"
#include "harness/bench/measure/statistics.h"

const kj_percentile kj_percentiles[KJ_PERCENTILES] = {
    {"min", 0}, {"p5", 0.05}, {"median", 0.5}, {"p95", 0.95}, {"max", 1},
};

/* Reservoir sampling: every value so far is equally likely to be in the sample. */
bool kj_stream_values_add(kj_stream_values *values, double value, kj_error *error) {
    uint64_t slot = values->count;
    if (slot >= KJ_PERCENTILE_SAMPLE)
        slot = kj_random_below(&values->random, values->count + 1);
    else if (!kj_reserve(&values->sample, &values->capacity, slot + 1, sizeof value, error))
        return false;
    if (slot < KJ_PERCENTILE_SAMPLE)
        values->sample[slot] = value;
    values->least = values->count ? KJ_MIN(values->least, value) : value;
    values->most = values->count ? KJ_MAX(values->most, value) : value;
    values->sum += value;
    values->count++;
    return true;
}

static double percentile(const double *sorted, size_t count, double share) {
    double place = share * (double)(count - 1);
    size_t below = (size_t)place;
    double step = sorted[KJ_MIN(below + 1, count - 1)] - sorted[below];
    return sorted[below] + (place - (double)below) * step;
}

kj_distribution kj_stream_values_distribution(kj_stream_values *values) {
    if (values->count == 0)
        return (kj_distribution){0};
    size_t kept = KJ_MIN(values->count, (uint64_t)KJ_PERCENTILE_SAMPLE);
    kj_median(values->sample, kept); /* sorts them */
    kj_distribution distribution = {
        .mean = values->sum / (double)values->count,
        .at = {[0] = values->least, [KJ_PERCENTILES - 1] = values->most},
    };
    for (size_t i = 1; i + 1 < KJ_PERCENTILES; i++)
        distribution.at[i] = percentile(values->sample, kept, kj_percentiles[i].share);
    return distribution;
}

void kj_stream_values_release(kj_stream_values *values) {
    free(values->sample);
}
