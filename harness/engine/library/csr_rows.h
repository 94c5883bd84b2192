/* A caller's arrays as canonical, prepared rows. */
#ifndef KJ_LIBRARY_CSR_ROWS_H
#define KJ_LIBRARY_CSR_ROWS_H

#include "harness/engine/library/knnjoin.h"
#include "harness/engine/storage/pairing.h"

/* Starts zeroed, and is released after a failure too. */
typedef struct {
    kj_row *rows;
    size_t count;
    uint64_t dimensions;    /* the largest one in use, plus 1 */
    kj_bytes dims, weights; /* those that differ from the caller's, one row after another */
} kj_csr_rows;

/* Checks `matrix`, and copies only what must change. `columns` is that of a knnjoin_side, and
 * `name` is for messages. */
bool kj_csr_rows_load(kj_csr_rows *rows, const knnjoin_csr *matrix, size_t columns,
                      const char *name, kj_preparation preparation, kj_error *error);

/* The `scan` of a kj_paired_side. */
bool kj_csr_rows_scan(const void *rows, kj_sink sink, kj_error *error);

/* A copy of one side of a pairing of such rows, as it is to be joined. */
bool kj_csr_rows_match(kj_csr_rows *rows, const kj_pairing *pairing, kj_role role, kj_error *error);

void kj_csr_rows_release(kj_csr_rows *rows);

#endif
