/* Chooses the strategies of the tiles, by rules, from statistics of the rows at hand. */
#ifndef KJ_TUNED_PLAN_H
#define KJ_TUNED_PLAN_H

#include "kernels/tuned/costs.h"
#include "kernels/tuned/frequencies.h"

enum { KJ_MOST_SUMMED = 1024, KJ_MOST_SUMS = 1 << 21 }; /* queries and sums, kept at once */

typedef struct {
    bool filter; /* bound in 16 bits and rescore, or else add up in double */
    bool prune;
    bool probe; /* whether pruning first seeks a threshold in the tile at hand */
    bool mutual;
    uint32_t dense_terms; /* for the filter, terms 1 to this have impacts in place of postings */
    uint32_t strip_bits;  /* a strip of impacts has 2^this documents */
    kj_tile_shape filter_tile, exact_tile;
    size_t rows;         /* of R, from its first, that the plan takes on */
    size_t most_waiting; /* candidates of one query */
    double cost;         /* the nanoseconds that one pair should take */
    double saving;       /* the nanoseconds that the filter should save on one pair */
    double rescoring;    /* the nanoseconds of one candidate */
} kj_plan;

typedef struct {
    float nanoseconds; /* in a whole tile */
    uint32_t
        discount; /* 2^16 over the root of that, against the shortest list; 2^16 for a dense term */
} kj_list_cost;

typedef KJ_SCRATCH(kj_list_cost) kj_list_costs;

typedef struct {
    const kj_tuned_settings *settings;
    kj_block r;
    const kj_block_summary *r_summary;
    const kj_batch *batch;
    kj_dictionary *dictionary;
    size_t waiting_bytes;      /* the most that all waiting candidates may take */
    size_t tile_bytes;         /* the most that the index of one tile should take */
    kj_list_costs *list_costs; /* filled for each term if the plan is to prune */
} kj_plan_request;

/* May also renumber the terms by falling frequency in a sample of the batch. */
bool kj_plan_make(kj_context *context, kj_plan_request request, kj_plan *plan);

#endif
