/* Sorts records of any size by a number, in bounded memory. */
#ifndef KJ_SORTING_RECORDS_H
#define KJ_SORTING_RECORDS_H

#include "datagen/bytes/scratch.h"
#include "datagen/reading/entries.h"

/* Sorted runs of records in a temporary file, and their merge. */

typedef struct {
    /* `bytes` is aligned for any number, and does not outlive the call. */
    bool (*take)(void *self, double key, const void *bytes, size_t size, kj_error *error);
    void *self;
} kj_record_sink;

/* Set file.folder and zero the rest. */
typedef struct {
    kj_scratch file;
    uint64_t *ends; /* of each run in the file */
    size_t count, capacity;
} kj_sorted_runs;

/* Records are padded to this size, which keeps them aligned. */
static inline size_t kj_padded_record_size(size_t size) {
    return (size + 7) / 8 * 8;
}

/* The keys of one run never fall. None is NaN. */
bool kj_runs_put(kj_sorted_runs *runs, double key, const void *bytes, size_t size, kj_error *error);
bool kj_runs_end_run(kj_sorted_runs *runs, kj_error *error);

/* By rising key, and equal keys in the order in which they were put. */
bool kj_runs_merge(kj_sorted_runs *runs, kj_record_sink sink, kj_error *error);

void kj_runs_release(kj_sorted_runs *runs);

typedef struct {
    size_t most_bytes; /* in memory, unless one record has more */
    unsigned char *bytes;
    size_t used, capacity;
    kj_entries index;    /* each record's key, and where it starts in `bytes` */
    kj_sorted_runs runs; /* earlier records, once they were too many */
} kj_record_sorter;

/* What one sort should take of this much memory. Its arrays grow by doubling, beside all else. */
static inline size_t kj_sorting_bytes(uint64_t memory_bytes) {
    return KJ_MIN(KJ_MAX(memory_bytes / 16, 1U << 20), 256U << 20);
}

kj_record_sorter kj_record_sorter_make(size_t most_bytes, const char *temporary_folder);

/* Room for a record, aligned for any number, or NULL. Fill it before the next call. The key is 0 or
 * more, and may be infinite. */
void *kj_record_sorter_add(kj_record_sorter *sorter, double key, size_t size, kj_error *error);

/* By rising key, and equal keys in the order in which they were added. */
bool kj_record_sorter_finish(kj_record_sorter *sorter, kj_record_sink sink, kj_error *error);

void kj_record_sorter_release(kj_record_sorter *sorter);

#endif
