/* The state of a join, shared by its loop (loop.c) and its setting up and record (join.c). */
#ifndef KJ_JOIN_LOOP_H
#define KJ_JOIN_LOOP_H

#include "harness/join/join.h"
#include "harness/join/meter.h"
#include "harness/join/sample.h"
#include "harness/join/unpruned.h"
#include "harness/storage/buffer.h"

/* Where one side's blocks come from. */
typedef struct {
    kj_pool *pool; /* or NULL, and then `rows` is the only block */
    kj_block rows;
    uint64_t block_count;
} kj_join_side;

struct kj_join {
    kj_join_settings settings;
    kj_record record; /* the facts of the problem, and the tallies of the rows that are done */
    double started;   /* by the wall clock */

    kj_join_side r, s;
    kj_io_account io;
    kj_meter meter;

    uint32_t capacity;  /* of a top-k set: k, or the rows of S if they are fewer */
    size_t most_sets;   /* that memory allows at once */
    bool sets_overflow; /* whether a block of R had more rows than that */
    size_t room;        /* the rows for which the three arrays below are allocated */
    kj_topk *sets;
    kj_neighbour *heaps;
    kj_row *drawn; /* the block's rows that are in the sample, if only those are run */

    kj_sample sample;
    bool sample_only;
    uint64_t rows_seen, rows_run;

    kj_frequencies frequencies; /* for count_unpruned */
    double unpruned_s;          /* spent on that count, and left out of wall_s */
};

#endif
