/* Sinks that write rows as .csr, .npz, .mtx or .svm, in bounded memory. */
#ifndef KJ_DATAGEN_WRITER_H
#define KJ_DATAGEN_WRITER_H

#include <stdio.h>

#include "datagen/sink.h"

typedef struct kj_writer kj_writer;

/* `path` picks the format, past any .gz, which is left to the caller. It also names `out` in
 * messages; both must outlive the writer. `out` needs to seek only for .npz, and the caller closes
 * it. `temporary_folder` may be NULL for the system's.
 */
kj_writer *kj_writer_open(const char *path, FILE *out, const char *temporary_folder,
                          kj_error *error);
kj_sink kj_writer_sink(kj_writer *writer);

/* For .svm, before the first row: whether indices count from 0, as they do at first, or from 1. */
void kj_writer_set_base(kj_writer *writer, uint32_t base);

/* Completes and flushes the output. It declares `columns` columns, or more if the rows need it. */
bool kj_writer_finish(kj_writer *writer, uint64_t columns, kj_error *error);

/* Takes NULL too. */
void kj_writer_close(kj_writer *writer);

#endif
