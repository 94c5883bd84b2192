/* Tests claims against stored sweeps. */
#ifndef KJ_REPORT_CLAIMS_VERDICT_H
#define KJ_REPORT_CLAIMS_VERDICT_H

#include "harness/bench/report/claims_value.h"
#include "harness/bench/report/collection.h"

/* From worst to best. */
typedef enum { KJ_DOES_NOT_HOLD, KJ_UNCLEAR, KJ_HOLDS, KJ_VERDICTS } kj_verdict;

/* What a verdict rests on. */
typedef struct {
    const kj_folder *folder; /* NULL unless exactly one sweep has the name */
    const char *scale;       /* such as "scaled down: up to 10 x 20 rows, for 100 x 200" */
    const char *data;        /* "stand-in data", "synthetic data", or the files */
    const char *obstacle;    /* why the sweep allows no verdict at all, or NULL */
} kj_basis;

typedef struct {
    const kj_claim *claim;
    kj_basis basis;
    kj_verdict verdict;
    kj_bounded number; /* NaN if there is none */
    double noise;      /* see kj_noise */
    bool widened;      /* see KJ_ASSUMED_ERROR */
    const char *note;  /* why the verdict is unclear or not what the number suggests; or "" */
} kj_ruling;

typedef struct {
    kj_ruling *items; /* one for each claim, in their order */
    size_t count;
    size_t tested; /* those whose sweep is there */
} kj_rulings;

/* `claims_path` is as for kj_claims_read. The rulings live as long as the arena and collection. */
bool kj_judge_claims(kj_arena *arena, const char *claims_path, const kj_collection *collection,
                     kj_rulings *rulings);

const char *kj_verdict_name(kj_verdict verdict);

#endif
