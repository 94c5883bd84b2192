#include "experiments/tools/costs/regression.h"

#include <math.h>

/* What a workload's common error and a factor's distance from 1 weigh, beside one observation. */
static const double common_weight = 0.15;
static const double prior_weight = 0.02;

static double log_error(const kj_observation *observation, const double *factors) {
    double estimate = 0;
    for (size_t i = 0; i < KJ_MOST_CONSTANTS; i++)
        estimate += observation->parts[i] * factors[i];
    return log(estimate / observation->seconds);
}

static double squared_errors(const kj_observation *observations, size_t count,
                             const double *factors, double common) {
    double total = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        double sum = 0;
        for (; end < count && observations[end].workload == observations[first].workload; end++) {
            double error = log_error(&observations[end], factors);
            sum += error;
            total += error * error;
        }
        total -= (1 - common) * sum * sum / (double)(end - first);
    }
    return total;
}

double kj_ranking_error(const kj_observation *observations, size_t count, const double *factors) {
    return sqrt(fmax(squared_errors(observations, count, factors, 0), 0) / (double)count);
}

static double loss(const kj_observation *observations, size_t count, const double *factors) {
    double total = squared_errors(observations, count, factors, common_weight);
    for (size_t i = 0; i < KJ_MOST_CONSTANTS; i++)
        total += prior_weight * log(factors[i]) * log(factors[i]);
    return total;
}

/* One factor at a time, in steps that shrink once none helps. */
void kj_fit_factors(const kj_observation *observations, size_t count, double *factors) {
    enum { STEP_SIZES = 7 };
    double least = loss(observations, count, factors);
    double step = 1.3;
    for (size_t sizes = 0; sizes < STEP_SIZES;) {
        double before = least;
        for (size_t i = 0; i < 2 * (size_t)KJ_MOST_CONSTANTS; i++) {
            double old = factors[i / 2];
            factors[i / 2] = i % 2 ? old * step : old / step;
            double next = loss(observations, count, factors);
            factors[i / 2] = next < least ? factors[i / 2] : old;
            least = fmin(least, next);
        }
        if (least == before) {
            step = sqrt(step);
            sizes++;
        }
    }
}
