/* The arrays of mzML and mzXML: base64, then perhaps zlib or zstd, then numpress or plain numbers.
 */
#ifndef KJ_READING_ENCODED_H
#define KJ_READING_ENCODED_H

#include <stdbool.h>
#include <stddef.h>

#include "base/memory.h"
#include "datagen/reading/array.h"

/* The three MS-Numpress codings (Teleman et al., 2014). */

typedef enum {
    KJ_NUMPRESS_NONE,
    KJ_NUMPRESS_LINEAR,
    KJ_NUMPRESS_PIC,
    KJ_NUMPRESS_SLOF
} kj_numpress;

/* Decodes the first `room` values at most, and gives their count. False if the bytes are damaged.
 */
bool kj_numpress_decode(kj_numpress coding, const unsigned char *bytes, size_t size, double *values,
                        size_t room, size_t *count);

/* What mzML writers do to an array's numbers so that they compress better. */

typedef enum {
    KJ_TRANSFORM_NONE,
    KJ_TRANSFORM_SHUFFLE,    /* the first byte of every number, then the second, and so on */
    KJ_TRANSFORM_DICTIONARY, /* the distinct numbers, then an index for each; both shuffled */
    KJ_TRANSFORM_DELTA,      /* differences from the number before (Bhamber et al., 2021) */
    KJ_TRANSFORM_LINEAR,     /* differences from the line through the two before */
} kj_transform;

/* Decodes the first `room` numbers at most, and gives their count. `declared` is the count that the
 * spectrum states, or any larger one. False if the bytes are damaged. */
bool kj_transform_decode(kj_transform transform, kj_element type, const unsigned char *bytes,
                         size_t size, size_t declared, double *values, size_t room, size_t *count);

typedef enum { KJ_UNCOMPRESSED, KJ_ZLIB, KJ_ZSTD } kj_compression;

typedef struct {
    kj_compression compression;
    kj_numpress numpress;
    kj_element type; /* these two apply without numpress */
    kj_transform transform;
} kj_encoding;

typedef struct {
    double *items;
    size_t count, capacity;
} kj_values;

/* One array at a time. Start from zeros. */
typedef struct {
    kj_bytes text, inflated;
    struct ZSTD_DCtx_s *zstd;
    uint64_t zstd_in, zstd_out; /* the bytes of all arrays so far */
} kj_encoded;

bool kj_encoded_add_text(kj_reader *reader, kj_encoded *array, const char *text, size_t length);

/* Decodes and forgets the text. Refuses more than `most` values. */
bool kj_encoded_decode(kj_reader *reader, kj_encoded *array, kj_encoding encoding, size_t most,
                       kj_values *values);

void kj_encoded_release(kj_encoded *array);

/* Refuses a declared count of peaks that is over the limit. KJ_XML_ABSENT passes. */
bool kj_check_peak_count(kj_reader *reader, uint64_t declared);

/* Adds the peaks of two arrays, which must be of one length, and empties them. */
bool kj_add_peak_arrays(kj_reader *reader, kj_values *mz, kj_values *intensities);

#endif
