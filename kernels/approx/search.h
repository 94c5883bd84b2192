/* Searches an index: a shortlist for each query, and then the defined score for its best. */
#ifndef KJ_APPROX_SEARCH_H
#define KJ_APPROX_SEARCH_H

#include "kernels/approx/scorer.h"
#include "kernels/approx/shortlist.h"

/* How hard a search tries. */
typedef struct {
    int level;       /* see kj_shortlist */
    double patience; /* rescoring stops when the searcher's doubt reaches this */
} kj_effort;

/* How many candidates a query may rescore. */
static inline size_t kj_shortlist_length(size_t k, double patience) {
    double spare = 0.5 * ((double)k + 3) * sqrt(patience) + patience;
    double most = 8 * (double)k + 300;
    return k + 1 + (size_t)(spare < most ? spare : most);
}

typedef struct {
    _Alignas(64) kj_shortlister shortlister; /* so that threads share no line */
    kj_scorer scorer;
    uint64_t *candidates;
    size_t count, offered; /* of those */
    size_t failed;         /* the last so many did not enter the set */
    double shortfall;      /* of the partial scores of those offered, summed */
    double per_shortfall;  /* 1 over a typical one */
    /* That any further candidate will enter: about `failed` times the distance from the next
     * partial score to the threshold, measured in typical shortfalls. */
    double doubt;
    kj_neighbour *spare_heap; /* room for k */
} kj_searcher;

/* One searcher for each thread that may work. */
typedef struct {
    kj_searcher *members;
    int count;
} kj_search_team;

/* As many as fit `bytes`, and at least one. Close the team even after a failure. */
bool kj_search_team_open(kj_context *context, kj_search_team *team, const kj_impact_index *index,
                         kj_block r, double most_patience, size_t bytes);
void kj_search_team_close(kj_context *context, kj_search_team *team);

/* Calls `task` once for each item below `count`, on the team's threads. Returns their work, which
 * the context's totals now include. */
kj_search_work kj_search_team_run(kj_context *context, kj_search_team *team, size_t count,
                                  void (*task)(kj_searcher *self, size_t item, void *shared),
                                  void *shared);

/* Makes the query's shortlist. The query must stay in place until the next one. */
void kj_searcher_begin(kj_searcher *self, const kj_row *query, const kj_topk *set,
                       kj_effort effort);

/* Whether there is another candidate for a search with this patience, and its shortlist length. */
static inline bool kj_searcher_goes_on(const kj_searcher *self, double patience, size_t length) {
    return self->offered < self->count && self->offered < length && self->doubt < patience;
}

/* Offers the next candidate to the set. Returns its score if that raised the set's worst or filled
 * a free place, and otherwise 0. */
double kj_searcher_offer(kj_searcher *self, kj_topk *set);

/* How many candidates will have been offered in the end, if no further one enters the set. It is
 * known to be `least` or more. */
size_t kj_searcher_foresee(const kj_searcher *self, const kj_topk *set, double patience,
                           size_t length, size_t least);

/* The whole search, for every row. */
void kj_search_all(kj_context *context, kj_search_team *team, kj_block r, kj_topk *sets,
                   kj_effort effort);

#endif
