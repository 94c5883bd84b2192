/* Strategies "terms" and "stream": a join that goes through the terms and not through the queries.
 * This decides whether that pays, prepares both sides, and takes them through rounds.h. */
#ifndef KJ_TUNED_TERMS_H
#define KJ_TUNED_TERMS_H

#include "kernels/tuned/recall.h"
#include "kernels/tuned/settings.h"
#include "kernels/tuned/summary.h"

typedef enum { KJ_UNDECIDED, KJ_BY_TILES, KJ_BY_TERMS, KJ_BY_STREAM } kj_way;

typedef struct {
    const kj_tuned_settings *settings;
    kj_recall_policy *policy; /* NULL for an exact join */
    size_t block_bytes;       /* of the harness's two blocks, which the memory bound follows */

    /* The first blocks decide for all, so that the tiles' scratch never lies beside that of terms.
     */
    kj_way way;
    double tile_pair;   /* the nanoseconds that the tiles should take for a pair of rows */
    double search_pair; /* those that the panels and their rescoring should */

    kj_rounds rounds; /* a stream keeps its scratch, since small blocks make many short calls */
} kj_term_choice;

/* May stop after some rows of R, or of S, and leave the others to the tiles. */
bool kj_terms_join(kj_context *context, kj_term_choice *terms, kj_unjoined *rest);

#endif
