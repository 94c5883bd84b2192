/* Arrays of binary numbers, read as streams. */
#ifndef KJ_DATAGEN_READING_ARRAY_H
#define KJ_DATAGEN_READING_ARRAY_H

#include "datagen/bytes/scratch.h"
#include "datagen/reading/reader.h"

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

/* The next `count` elements, which are buffered and stay unread: in place if their type allows, or
 * else in `room`. A negative or huge index comes out above KJ_MAX_DIMENSION. A value is rounded by
 * way of a double. */
const uint32_t *kj_array_view_dims(const kj_array *array, size_t count, uint32_t *room);
const float *kj_array_view_weights(const kj_array *array, size_t count, float *room);

/* Gives the reader's input as a file that can be read by position: itself, or a copy in `copy`,
 * which the caller zeroes before and closes after. */
bool kj_reader_whole_file(kj_reader *reader, kj_scratch *copy, kj_file_stream *file,
                          uint64_t *size);

#endif
