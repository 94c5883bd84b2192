/* Turns inputs into page files, where they are not fit to be used as they are. */
#ifndef KJ_STORAGE_CONVERT_H
#define KJ_STORAGE_CONVERT_H

#include <stdatomic.h>

#include "harness/engine/storage/page_file.h"

typedef struct {
    kj_source source;
    uint32_t page_size;
    bool keep_files;          /* for kj_dataset_file_of */
    uint64_t most_held_bytes; /* converted rows stay in memory if their pages fit this */
    atomic_bool *abandoned;   /* set when the result is no longer wanted; may be NULL */
} kj_conversion;

/* Leaves `*dataset` NULL unless the source is one page file that needs no work. A page size of 0
 * becomes that file's. */
bool kj_dataset_open_in_place(const kj_source *source, uint32_t *page_size, kj_dataset **dataset,
                              kj_error *error);

/* kj_dataset_open, with all its choices. */
kj_dataset *kj_dataset_open_or_convert(const kj_conversion *how, kj_error *error);

typedef struct {
    bool (*produce)(const void *self, kj_sink sink, kj_dataset_history *history, kj_error *error);
    const void *self;
    const char *temporary_folder; /* may be NULL */
    uint64_t most_held_bytes;
} kj_derivation;

/* A temporary page file of the rows that `how` produces, with the label and page size of `from`. */
kj_dataset *kj_dataset_derive(const kj_dataset *from, const kj_derivation *how, kj_error *error);

/* Moves the rows that are held in memory, if any, into the data set's file. */
bool kj_dataset_write_held_rows(kj_dataset *dataset, const char *temporary_folder, kj_error *error);

#endif
