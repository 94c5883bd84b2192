/* Claims about the results of sweeps, each with its test. experiments/claims.ini explains the keys.
 * Everything lives in the arena, and errors go to the arena's. */
#ifndef KJ_REPORT_CLAIMS_H
#define KJ_REPORT_CLAIMS_H

#include <stdio.h>

#include "harness/bench/report/results.h"
#include "harness/bench/report/text.h"

/* How the values at a sweep's points become one number. */
typedef enum {
    KJ_TAKE_LEAST,
    KJ_TAKE_MOST,
    KJ_TAKE_MEAN,    /* geometric */
    KJ_TAKE_RANGE,   /* the most over the least; "spread" in a file */
    KJ_TAKE_GROWTH,  /* the value where `along` is largest, over that where it is smallest */
    KJ_TAKE_DECLINE, /* the reciprocal of that */
    KJ_TAKE_POWER,   /* the p for which `along` to the power of p fits all points best */
} kj_take;

typedef struct kj_claim kj_claim;
struct kj_claim {
    const char *id, *says;
    const char *reason;  /* for the limits; may be NULL */
    const char *sweep;   /* the name of a spec */
    const char *kernel;  /* the value at a point is this kernel's `column`... */
    const char *divisor; /* ...over this kernel's, unless NULL... */
    const char *per;     /* ...and over this column, unless NULL */
    const char *column;
    kj_take take;
    const char *along;           /* the column that orders the points, for the last three takes */
    double from;                 /* points where that is less are left out */
    double above, below;         /* exclusive limits; infinite where there is none */
    const kj_claim *premise;     /* an earlier claim without which this one cannot hold, or NULL */
    const kj_claim *like;        /* the earlier claim of which this is another reading, or NULL */
    const char *by_construction; /* why the harness cannot make it fail, or NULL */
    const char *mechanism;       /* what must have run for there to be a verdict, or NULL */
    const char *idle, *chances;  /* the counters of when it did not run, and of when it could */
};

/* The largest join of a sweep, in the work that makes the claims. */
typedef struct {
    const char *sweep;
    double r_rows, s_rows;
} kj_claimed_size;

enum { KJ_MOST_CLAIMS = 256 };

typedef struct {
    kj_claim claims[KJ_MOST_CLAIMS];
    kj_claimed_size sizes[KJ_MOST_CLAIMS];
    size_t count, size_count;
} kj_claims;

/* A NULL path gives experiments/claims.ini as it was when the program was built. */
const kj_claims *kj_claims_read(kj_arena *arena, const char *path);

/* Tests claims against stored sweeps. */

/* The chance that the true value lies below an interval; the same for above. */
#define KJ_CLAIM_TAIL 0.05

/* Every repeat runs the same sample of R, so none shows the sample's error. A value that is scaled
 * up from one is assumed to be off by up to this factor, either way. */
#define KJ_ASSUMED_ERROR 1.25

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

/* The table of claims, in each form that it is read in. The caller checks the stream and arena. */

void kj_write_claims_text(FILE *stream, kj_arena *arena, const kj_rulings *rulings);
void kj_write_claims_markdown(FILE *stream, kj_arena *arena, const kj_rulings *rulings);
void kj_write_claims_csv(FILE *stream, kj_arena *arena, const kj_rulings *rulings);

/* Adds a section on the paper's claims to an HTML page, unless no sweep bears on any. */
bool kj_add_claims(kj_text *page, const kj_collection *collection);

#endif
