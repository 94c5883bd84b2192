/* A caller's arrays as canonical, prepared rows. */
#ifndef KJ_LIBRARY_CSR_ROWS_H
#define KJ_LIBRARY_CSR_ROWS_H

#include "datagen/preparation.h"
#include "harness/engine/library/knnjoin.h"

typedef struct {
    kj_row *rows;
    size_t count;
    void *dims, *weights; /* those that differ from the caller's, one row after another */
    size_t dims_bytes, weights_bytes;
} kj_csr_rows;

/* Checks `matrix`, and copies only what must change. `name` is for messages. Start from zeroed
 * rows, and release them after a failure too. */
bool kj_csr_rows_load(kj_csr_rows *rows, const knnjoin_csr *matrix, const char *name,
                      kj_preparation preparation, kj_error *error);
void kj_csr_rows_release(kj_csr_rows *rows);

#endif
