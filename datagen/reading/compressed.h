/* The compressed sparse layouts, which are made of three arrays. */
#ifndef KJ_DATAGEN_READING_COMPRESSED_H
#define KJ_DATAGEN_READING_COMPRESSED_H

#include "datagen/reading/array.h"
#include "datagen/reading/sorter.h"

typedef struct {
    uint64_t rows, columns;
    kj_array *starts, *indices, *values;
} kj_compressed;

/* Reads CSR, or CSC if there is a sorter to add to. Gives the count of entries used. */
bool kj_compressed_read(kj_reader *reader, kj_compressed *matrix, kj_sorter *sorter,
                        uint64_t *used);

#endif
