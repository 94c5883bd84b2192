/* What the ranks say to each other. Every rank runs a worker; rank 0 also runs the dealer.
 *
 *     worker: GREETING, once
 *     dealer: BLOCK, the number of a block of R, or KJ_NO_BLOCK when none is left
 *     worker: COUNT, then that many entries in ENTRIES messages; the dealer answers with BLOCK
 *     worker: RECORD, after KJ_NO_BLOCK
 *     both:   PULSE, throughout; see pulse.h
 *
 * Structs travel as bytes, so all ranks must run one build. MPI's default error handler ends the
 * job when a call fails, so its results need no check. */
#ifndef KJ_MPI_PROTOCOL_H
#define KJ_MPI_PROTOCOL_H

#include <mpi.h>

#include "harness/engine/join/join.h"

enum { KJ_DEALER = 0, KJ_ENTRIES_PER_MESSAGE = 1 << 12 };
enum { KJ_TAG_GREETING, KJ_TAG_BLOCK, KJ_TAG_COUNT, KJ_TAG_ENTRIES, KJ_TAG_RECORD, KJ_TAG_PULSE };
#define KJ_NO_BLOCK UINT64_MAX

/* What all ranks must have in common for their blocks to make one result. */
typedef struct {
    uint64_t r_hash, s_hash;
    uint64_t r_frames, page_size, block_count; /* these fix where the blocks are cut */
    uint64_t r_precursors, s_precursors;       /* see kj_join_traits_key */
    uint64_t excluded_key;
    uint64_t result_key; /* of the settings */
} kj_greeting;

/* A neighbour of row r. A row's entries are adjacent and best first, and end with s = KJ_NO_ROW. */
typedef struct {
    uint32_t r, s;
    double score;
} kj_result_entry;

/* Joins the blocks that the dealer gives out, until there is none left. */
bool kj_work_on_blocks(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                       kj_error *error);

/* Deals blocks to `ranks` workers as each becomes free, puts their rows into `results` in order,
 * and combines their records. */
bool kj_deal_blocks(int ranks, const char *temporary_folder, const kj_result_sink *results,
                    kj_record *record, kj_error *error);

#endif
