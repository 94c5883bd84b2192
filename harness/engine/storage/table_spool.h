/* A table of a page file, which waits until the pages before it are written. */
#ifndef KJ_STORAGE_TABLE_SPOOL_H
#define KJ_STORAGE_TABLE_SPOOL_H

#include "harness/engine/storage/layout.h"
#include "harness/engine/storage/row_batch.h"

typedef struct {
    const char *folder; /* for the temporary file; may be NULL */
    int descriptor;     /* which holds the whole chunks; -1 until there is one */
    uint64_t size;
    char chunk[KJ_TABLE_CHUNK];
} kj_table_spool;

void kj_table_spool_start(kj_table_spool *spool, const char *folder);
bool kj_table_spool_add(kj_table_spool *spool, const void *bytes, size_t size, kj_error *error);

/* Copies it into the page file, and gives its checksum. */
bool kj_table_spool_write(kj_table_spool *spool, kj_page_target file, uint64_t offset,
                          uint64_t *checksum, kj_error *error);

void kj_table_spool_close(kj_table_spool *spool);

#endif
