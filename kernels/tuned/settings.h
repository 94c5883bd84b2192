/* The parameters and counters of `tuned`. kernels/tuned.c describes each. */
#ifndef KJ_TUNED_SETTINGS_H
#define KJ_TUNED_SETTINGS_H

#include "kernels/tuned/costs.h"

typedef enum { KJ_AUTO, KJ_ON, KJ_OFF } kj_switch;

typedef struct {
    kj_switch filter, prune, dense, seed, carry, defer, copies, stream, mutual, direct, panels;
    size_t tile_rows;   /* 0 lets the plan choose */
    size_t dense_terms; /* likewise */
    size_t cache_bytes;
    const kj_costs *costs;
} kj_tuned_settings;

enum {
    KJ_TUNED_TILES,
    KJ_TUNED_TILES_FILTERED,
    KJ_TUNED_VISITS,
    KJ_TUNED_VISITS_PRUNED,
    KJ_TUNED_VISITS_REDONE,
    KJ_TUNED_DENSE_LANES,
    KJ_TUNED_RESCORED,
    KJ_TUNED_ROWS_CARRIED,
    KJ_TUNED_CANDIDATES,
    KJ_TUNED_COPIES_DROPPED,
    KJ_TUNED_CANDIDATES_MUTUAL,
    KJ_TUNED_ROWS_DIRECT,
};

/* Covers the rounding of norms, scales and the score itself: at most 2^-21 of a bound in all. */
#define KJ_OUTWARD (1 + 0x1p-17)

#endif
