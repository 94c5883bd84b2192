/* Finds the factors on the plan's constants that bring its estimates closest to measured times. */
#ifndef KJ_COSTS_REGRESSION_H
#define KJ_COSTS_REGRESSION_H

#include <stddef.h>

enum { KJ_MOST_CONSTANTS = 64 };

typedef struct {
    size_t workload; /* those of one workload stand together */
    double seconds;
    double parts[KJ_MOST_CONSTANTS]; /* of the estimate, in seconds, by the constant behind them */
} kj_observation;

/* The root of the mean square of log(estimate / time), less each workload's mean: the error that
 * can mislead a choice. */
double kj_ranking_error(const kj_observation *observations, size_t count, const double *factors);

/* Improves `factors`, which start at 1. One that the observations say little about stays near that.
 */
void kj_fit_factors(const kj_observation *observations, size_t count, double *factors);

#endif
