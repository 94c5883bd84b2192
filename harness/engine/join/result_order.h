/* With a window, rows of R are joined in the order of their precursors. This puts their results
 * back in the order of their ids, in bounded memory. */
#ifndef KJ_JOIN_RESULT_ORDER_H
#define KJ_JOIN_RESULT_ORDER_H

#include "datagen/sorting/records.h"
#include "harness/engine/join/join.h"

typedef struct {
    const kj_result_sink *results; /* may be NULL */
    bool sorting;
    kj_record_sorter records;
    kj_result_sink sink;
} kj_result_order;

/* What a sort may take in such a join. settings->memory_bytes is set. */
size_t kj_join_sorting_bytes(const kj_join_settings *settings);

/* Returns where to put results: `results` itself, if they need no sorting. */
const kj_result_sink *kj_result_order_start(kj_result_order *order,
                                            const kj_join_settings *settings,
                                            const kj_result_sink *results);

/* If `ok`, passes them on. Releases the order in any case. */
bool kj_result_order_finish(kj_result_order *order, bool ok, kj_error *error);

#endif
