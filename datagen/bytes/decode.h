/* The one place that decodes text. Whatever comes in, valid UTF-8 goes out: from UTF-16 or UTF-32,
 * marked or not, or from UTF-8 in which any stray byte is taken as Windows-1252. Byte-order marks
 * are dropped wherever they stand, and a no-break space becomes a space. */
#ifndef KJ_DATAGEN_BYTES_DECODE_H
#define KJ_DATAGEN_BYTES_DECODE_H

#include "datagen/bytes/input.h"

typedef struct {
    kj_input *from;
    const char *name;
    size_t unit; /* bytes of a code unit: 1, 2 or 4 */
    bool big_endian;
} kj_decoder;

/* Tells the encoding from the available bytes of `from`. */
kj_stream kj_decoder_open(kj_decoder *decoder, kj_input *from, const char *name);

#endif
