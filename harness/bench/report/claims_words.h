/* A claim's test, in sentences. */
#ifndef KJ_REPORT_CLAIMS_WORDS_H
#define KJ_REPORT_CLAIMS_WORDS_H

#include "harness/bench/report/claims.h"

/* Such as "Take the CPU time of bf divided by that of iib. Its lowest value must be above 2." */
const char *kj_claim_test(kj_arena *arena, const kj_claim *claim);

#endif
