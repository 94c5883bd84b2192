/* Strategy "direct": where one side has few rows, index those, and pass the rows of the other side
 * by them once, adding up in double. It needs no norms, order or plan, so it serves joins that are
 * over before those would pay, and few queries that most features of S miss. */
#ifndef KJ_TUNED_DIRECT_H
#define KJ_TUNED_DIRECT_H

#include <stdatomic.h>

#include "kernels/tuned/dictionary.h"
#include "kernels/tuned/settings.h"

typedef struct {
    uint32_t row;
    float weight;
} kj_direct_posting;

typedef struct {
    kj_dictionary dictionary;
    KJ_SCRATCH(uint32_t) starts;
    KJ_SCRATCH(kj_direct_posting) postings;
    KJ_SCRATCH(_Atomic double) thresholds; /* of indexed queries, for threads to read */
} kj_direct;

/* Sets *joined if it has taken the join on. False when memory runs out. */
bool kj_direct_join(kj_context *context, kj_direct *direct, const kj_tuned_settings *settings,
                    kj_block r, kj_topk *sets, kj_block s, bool *joined);

#endif
