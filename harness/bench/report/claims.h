/* Claims about the results of sweeps, each with its test. docs/reproduction.md has the file format.
 * Everything lives in the arena, and errors go to the arena's. */
#ifndef KJ_REPORT_CLAIMS_H
#define KJ_REPORT_CLAIMS_H

#include "harness/bench/report/arena.h"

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

#endif
