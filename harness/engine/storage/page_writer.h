/* A sink that writes a page file, in bounded memory. */
#ifndef KJ_STORAGE_PAGE_WRITER_H
#define KJ_STORAGE_PAGE_WRITER_H

#include "harness/engine/storage/row_batch.h"

typedef struct kj_page_writer kj_page_writer;

/* `descriptor` is an empty file that can seek, and stays the caller's. `label` names it in errors.
 * Tables wait in `temporary_folder` (NULL for the default). Both texts must outlive the writer.
 * A page size of 0 is the default. */
kj_page_writer *kj_page_writer_open(int descriptor, const char *label, uint32_t page_size,
                                    const char *temporary_folder, kj_error *error);

/* Rows are numbered as they come. The id that each brings is kept as its precursor's `source`. */
kj_sink kj_page_writer_sink(kj_page_writer *writer);

/* Call it before the first row. If all the pages would take at most `most_bytes`, the rows end up
 * in `held`, and the file has a hole for them. The caller releases `held`, after a failure too. */
void kj_page_writer_hold(kj_page_writer *writer, kj_held_rows *held, uint64_t most_bytes);

/* Call it once before finishing, if the history has terms. */
bool kj_page_writer_add_terms(kj_page_writer *writer, const kj_lexicon *terms, kj_error *error);

/* Completes the file. `facts` may be NULL. */
bool kj_page_writer_finish(kj_page_writer *writer, const kj_dataset_history *history,
                           kj_dataset_facts *facts, kj_error *error);
void kj_page_writer_close(kj_page_writer *writer); /* accepts NULL */

#endif
