/* An open page file, as the rest of storage/ sees it. */
#ifndef KJ_STORAGE_PAGE_FILE_H
#define KJ_STORAGE_PAGE_FILE_H

#include "base/files.h"
#include "harness/engine/storage/dataset.h"
#include "harness/engine/storage/file_table.h"
#include "harness/engine/storage/layout.h"
#include "harness/engine/storage/row_batch.h"

struct kj_dataset {
    int descriptor;
    char *label;
    kj_page_header header;
    unsigned char *map;  /* see kj_map_size */
    kj_file_table files; /* empty unless they were asked for, and read just now */
    kj_held_rows held;   /* if there are any, the file lacks its pages */
    kj_file_stamp stamp; /* on opening; zeros for a temporary file, which nobody else can change */
    bool both_sides;     /* of a pair, and so closed twice */
    bool reordered;      /* a temporary copy, whose precursors have the ids of the original */
};

kj_dataset *kj_page_file_open(const char *path, kj_error *error);

/* Takes over `descriptor`, even on failure. */
kj_dataset *kj_page_file_adopt(int descriptor, const char *label, kj_error *error);

/* For the other side of a pair. Returns `dataset`, which must then be closed twice. */
kj_dataset *kj_dataset_share(kj_dataset *dataset);

/* Every read of an open page file is followed by this, which fails if the file has been written to
 * since it was opened. That explains a failed read too, so pass its outcome as `ok`. */
bool kj_dataset_check_read(const kj_dataset *dataset, bool ok, kj_error *error);

/* A read with that check. */
bool kj_dataset_read_at(const kj_dataset *dataset, void *bytes, size_t size, uint64_t offset,
                        kj_error *error);

bool kj_continues_extent(const kj_dataset *dataset, uint64_t page);

/* Where the extent that starts at page `first` ends. */
uint64_t kj_extent_end(const kj_dataset *dataset, uint64_t first);

/* Where the block that starts at page `first` ends: after as many whole extents as fit in `frames`,
 * which is at least longest_row_pages. */
uint64_t kj_block_end(const kj_dataset *dataset, uint64_t first, uint64_t frames);

#endif
