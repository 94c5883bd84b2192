/* Arrays of binary numbers, and the compressed sparse layouts that are made of three of them. */
#ifndef KJ_DATAGEN_READING_ARRAY_H
#define KJ_DATAGEN_READING_ARRAY_H

#include "datagen/reading/sorter.h"

typedef struct {
    char kind;   /* as NumPy has it: 'f'loat, 'i'nteger, 'u'nsigned or 'b'oolean */
    size_t size; /* 1, 2, 4 or 8 bytes; 16 for a float in x86's extended format */
    bool big_endian;
} kj_element;

double kj_element_value(kj_element type, const void *bytes);

typedef struct {
    const char *label; /* for messages */
    kj_element type;
    uint64_t length;
    kj_input input; /* at the next element */
} kj_array;

/* The next element. An index is of an integer type, and is refused if negative. */
bool kj_array_value(kj_reader *reader, kj_array *array, double *value);
bool kj_array_index(kj_reader *reader, kj_array *array, uint64_t *index);

/* The same, and refused unless it is below `count`. */
bool kj_array_index_below(kj_reader *reader, kj_array *array, uint64_t count, uint64_t *index);

typedef struct {
    uint64_t rows, columns;
    kj_array *starts, *indices, *values;
} kj_compressed;

/* Reads CSR, or CSC if there is a sorter to add to. Gives the count of entries used. */
bool kj_compressed_read(kj_reader *reader, kj_compressed *matrix, kj_sorter *sorter,
                        uint64_t *used);

/* Gives the reader's input as a file that can be read by position: itself, or a copy in `copy`,
 * which the caller zeroes before and closes after. */
bool kj_reader_whole_file(kj_reader *reader, kj_scratch *copy, kj_file_stream *file,
                          uint64_t *size);

#endif
