/* Rows on their way to a page file: stored as in an extent, but end to end, without the extents'
 * headers and zeros. A join whose inputs fit in memory uses them as they are. */
#ifndef KJ_STORAGE_ROW_BATCH_H
#define KJ_STORAGE_ROW_BATCH_H

#include "harness/engine/storage/facts.h"

/* The rows of whole extents. */
typedef struct {
    unsigned char *bytes;
    size_t size;
    uint64_t first_page;
    uint32_t first_id;
} kj_row_batch;

/* A page file being written. */
typedef struct {
    int descriptor;
    const char *label;
    kj_dataset_facts *facts;
} kj_page_target;

/* Writes the batch's pages, and adds its rows to the content hash; so write batches in order. */
bool kj_row_batch_write(const kj_row_batch *batch, kj_page_target target, kj_error *error);

/* All of a data set's rows so far, or none. Starts zeroed. */
typedef struct {
    kj_row_batch *batches;
    size_t count, capacity;
} kj_held_rows;

/* Takes over the batch's bytes, unless it fails. */
bool kj_held_rows_add(kj_held_rows *held, kj_row_batch batch, kj_error *error);

/* `rows` has room for them all. */
void kj_held_rows_view(const kj_held_rows *held, kj_row *rows);

uint64_t kj_held_rows_hash(const kj_held_rows *held);

/* Both leave none. */
bool kj_held_rows_write(kj_held_rows *held, kj_page_target target, kj_error *error);
void kj_held_rows_release(kj_held_rows *held);

#endif
