/* The wrappings that data comes in, and one way to take off any compression. */
#ifndef KJ_BYTES_PACKING_H
#define KJ_BYTES_PACKING_H

#include "datagen/bytes/archive.h"
#include "datagen/bytes/input.h"

/* Decompresses gzip, of one member or many. */

#ifndef KJ_WITHOUT_ZLIB
#include <zlib.h>
#endif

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

typedef enum { KJ_UNPACKED, KJ_COMPRESSED, KJ_TAR, KJ_ZIP } kj_packing;

enum { KJ_TELLING_BYTES = 512 };

/* Looks at the available bytes, of which it needs KJ_TELLING_BYTES. */
kj_packing kj_packing_of(const kj_input *input);

/* That of `path` without closing slashes, and without the ending of a compression, such as .gz. */
size_t kj_plain_length(const char *path);

/* Whether that part of `path` ends in `ending`, in any case. */
bool kj_plain_ends_in(const char *path, const char *ending);

bool kj_is_named_as_archive(const char *path);

/* Do not move it while it is open. */
typedef struct {
    kj_stream stream; /* the decompressed bytes */
    kj_gzip gzip;     /* libarchive does not check gzip's sum */
    kj_archive *other;
} kj_decompressor;

/* For KJ_COMPRESSED. After a failure there is nothing to close. */
bool kj_decompressor_open(kj_decompressor *decompressor, kj_input *from, const char *name,
                          kj_error *error);
void kj_decompressor_close(kj_decompressor *decompressor);

#endif
