/* The arrays of mzML and mzXML: base64, then perhaps zlib or zstd, then numpress or plain numbers.
 */
#ifndef KJ_DATAGEN_READING_ENCODED_H
#define KJ_DATAGEN_READING_ENCODED_H

#include "base/memory.h"
#include "datagen/reading/numpress.h"
#include "datagen/reading/transforms.h"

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
