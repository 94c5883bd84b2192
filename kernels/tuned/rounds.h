/* The loop of a join by terms: for each term, rarest first, the queries and documents whose
 * suffixes can reach a threshold meet in panels.
 *
 * At the first term that two rows share, the product of their suffixes is their whole score, and
 * the product of the suffixes' norms bounds it. By the time that the long lists come, the
 * thresholds have risen and the suffixes are short. */
#ifndef KJ_TUNED_ROUNDS_H
#define KJ_TUNED_ROUNDS_H

#include "kernels/tuned/term_panel.h"

/* Start from one that is zeroed but for its context. It serves one pair of sides after another. */
typedef struct {
    kj_context *context;
    const kj_dictionary *dictionary; /* rarest term first */
    kj_side queries, documents;
    kj_shortlists shortlists;
    double norm;       /* that the documents are scaled by */
    double demand;     /* a bound must reach this many times a threshold; 1 is exact */
    double budget;     /* nanoseconds by kj_rounds_cost, beyond which terms are left undone */
    bool repeatable;   /* whether that cost leaves out what the timing of threads can change */
    double done, span; /* the shares of the call that come before this join, and that it is */

    uint32_t next_term;    /* the first that is not joined yet */
    uint32_t longest;      /* the squares of the longest remainder of a document */
    uint32_t least_of_all; /* the squares that any query needs */
    KJ_SCRATCH(kj_panel_worker) workers;
    size_t worker_count;
    KJ_SCRATCH(uint32_t) least; /* that any query needs, by term */
    KJ_SCRATCH(kj_lane) lanes;
    KJ_SCRATCH(kj_suffix) met;
    KJ_SCRATCH(kj_panel_task) terms_at_hand, tasks;
    KJ_SCRATCH(uint32_t) bundles;
} kj_rounds;

/* Call once both sides are made, and the shortlists know their rows. The threads' scratch takes
 * about `worker_bytes` at most. */
bool kj_rounds_open(kj_rounds *join, size_t longest_query, size_t worker_bytes);

/* Tells that the join has come to this term, and returns whether it is still wanted. */
bool kj_rounds_proceed(const kj_rounds *join, uint32_t term);

/* Drops the queries that no remaining document can matter to. Returns whether any are left. */
bool kj_rounds_drop_finished(kj_rounds *join);

/* Joins the next terms, whose lists hold a sixth to a third of the documents' entries. */
bool kj_rounds_join_stage(kj_rounds *join);

/* Joins all the other terms as if they were one, with no lists. Query q is `places[q]` in `lists`,
 * or is left out if that is KJ_NO_ROW. Without places, it is q. */
bool kj_rounds_join_rest(kj_rounds *join, kj_shortlists *lists, const uint32_t *places);

/* What the other terms should take, in nanoseconds. */
typedef struct {
    double as_one;  /* all their search, by kj_rounds_join_rest */
    double listing; /* only making their lists, by stages */
} kj_outlook;

kj_outlook kj_rounds_outlook(const kj_rounds *join);

/* Offers what is on the lists to their sets. */
void kj_rounds_settle(kj_rounds *join, kj_shortlists *lists);

/* The nanoseconds that the panels and the rescoring so far should have taken. */
double kj_rounds_cost(const kj_rounds *join);

/* Moves the work so far to the context's counts. */
void kj_rounds_report(kj_rounds *join);

/* Gives all memory back. */
void kj_rounds_close(kj_rounds *join);

#endif
