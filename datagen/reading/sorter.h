/* Turns a matrix's entries, given in any order, into rows. Memory is bounded: sorted runs go to a
 * temporary file and are merged. */
#ifndef KJ_DATAGEN_READING_SORTER_H
#define KJ_DATAGEN_READING_SORTER_H

#include "datagen/reading/reader.h"
#include "datagen/sorting/records.h"

/* May set the title of each row, when the reader holds its entries. */
typedef struct {
    bool (*name)(void *self, kj_reader *reader, uint64_t row); /* may be NULL */
    void *self;
} kj_row_namer;

typedef struct {
    kj_reader *reader;
    size_t run_length;  /* entries sorted in memory at a time */
    kj_entries pending; /* not yet in a run */
    kj_sorted_runs runs;
    kj_row_namer namer;
    bool ordered; /* the caller knows that rows never fall, so nothing need wait */
} kj_sorter;

kj_sorter kj_sorter_make(kj_reader *reader);

/* `row` is below the count that kj_sorter_finish will get. */
bool kj_sorter_add(kj_sorter *sorter, uint64_t row, uint64_t column, double value);

/* Ends `rows` rows of the reader, the empty ones too. */
bool kj_sorter_finish(kj_sorter *sorter, uint64_t rows);

void kj_sorter_release(kj_sorter *sorter);

#endif
