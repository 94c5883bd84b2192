/* Sorted runs of records in a temporary file, and their merge. */
#ifndef KJ_DATAGEN_SORTING_RUNS_H
#define KJ_DATAGEN_SORTING_RUNS_H

#include "datagen/bytes/scratch.h"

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

#endif
