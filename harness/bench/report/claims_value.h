/* The number that a claim is about, measured in one sweep. */
#ifndef KJ_REPORT_CLAIMS_VALUE_H
#define KJ_REPORT_CLAIMS_VALUE_H

#include "harness/bench/report/claims_interval.h"
#include "harness/bench/sweep/folder.h"

/* Every repeat runs the same sample of R, so none shows the sample's error. A value that is scaled
 * up from one is assumed to be off by up to this factor, either way. */
#define KJ_ASSUMED_ERROR 1.25

typedef struct {
    kj_bounded number;    /* NaN if there is none */
    double noise;         /* see kj_noise */
    bool widened;         /* by KJ_ASSUMED_ERROR */
    const char *obstacle; /* why no verdict may rest on it, or NULL */
} kj_claim_value;

kj_claim_value kj_measure_claim(kj_arena *arena, const kj_claim *claim, const kj_folder *folder);

#endif
