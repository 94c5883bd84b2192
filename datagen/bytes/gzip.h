/* Decompresses gzip, of one member or many. */
#ifndef KJ_DATAGEN_BYTES_GZIP_H
#define KJ_DATAGEN_BYTES_GZIP_H

#ifndef KJ_WITHOUT_ZLIB
#include <zlib.h>
#endif

#include "datagen/bytes/input.h"

typedef struct {
    kj_input *from;
    const char *name;
#ifndef KJ_WITHOUT_ZLIB
    z_stream zlib;
#endif
    bool between_members;
} kj_gzip;

bool kj_gzip_open(kj_gzip *gzip, kj_input *from, const char *name, kj_error *error);
kj_stream kj_gzip_stream(kj_gzip *gzip);
void kj_gzip_close(kj_gzip *gzip);

/* Adds bytes to a sum that starts at 0. A build without zlib unpacks nothing, and gives 0. */
uint32_t kj_crc32(uint32_t so_far, const char *bytes, size_t size);

#endif
