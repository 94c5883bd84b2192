/* The three MS-Numpress codings (Teleman et al., 2014). */
#ifndef KJ_DATAGEN_READING_NUMPRESS_H
#define KJ_DATAGEN_READING_NUMPRESS_H

#include <stdbool.h>
#include <stddef.h>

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

#endif
