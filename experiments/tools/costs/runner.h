/* Runs the engine of `tuned` with any settings and constants, or only asks it for its estimate. */
#ifndef KJ_COSTS_RUNNER_H
#define KJ_COSTS_RUNNER_H

#include "base/error.h"
#include "kernels/tuned/plan.h"

typedef struct {
    kj_block r, s;
    uint32_t k;
    kj_isa isa;
} kj_problem;

bool kj_time_join(const kj_problem *problem, const kj_tuned_settings *settings, double *seconds,
                  kj_error *error);

/* The plan for each of these settings. */
bool kj_plan_joins(const kj_problem *problem, const kj_tuned_settings *settings, size_t count,
                   kj_plan *plans, kj_error *error);

#endif
