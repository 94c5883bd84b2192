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
    uint64_t bytes_in, bytes_out;
} kj_gzip;

/* Looks at the available bytes. */
bool kj_is_gzip(const kj_input *input);

bool kj_gzip_open(kj_gzip *gzip, kj_input *from, const char *name, kj_error *error);
kj_stream kj_gzip_stream(kj_gzip *gzip);
void kj_gzip_close(kj_gzip *gzip);

#endif
