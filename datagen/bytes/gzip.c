#include "datagen/bytes/gzip.h"

#include "datagen/optional.h"

enum { GZIP_WRAPPER = 16 };

#ifdef KJ_WITHOUT_ZLIB
bool kj_gzip_open(kj_gzip *gzip, kj_input *from, const char *name, kj_error *error) {
    (void)gzip, (void)from;
    return kj_fail_at(error, name, 0, KJ_LACKS("gzip", "zlib1g-dev"));
}

void kj_gzip_close(kj_gzip *gzip) {
    (void)gzip;
}

kj_stream kj_gzip_stream(kj_gzip *gzip) {
    return (kj_stream){NULL, gzip};
}

uint32_t kj_crc32(uint32_t so_far, const char *bytes, size_t size) {
    (void)bytes, (void)size;
    return so_far;
}
#else
bool kj_gzip_open(kj_gzip *gzip, kj_input *from, const char *name, kj_error *error) {
    *gzip = (kj_gzip){.from = from, .name = name};
    return inflateInit2(&gzip->zlib, GZIP_WRAPPER + MAX_WBITS) == Z_OK || kj_fail_memory(error);
}

void kj_gzip_close(kj_gzip *gzip) {
    inflateEnd(&gzip->zlib);
}

static bool inflate_available(kj_gzip *gzip, kj_error *error) {
    kj_input *from = gzip->from;
    gzip->zlib.next_in = (Bytef *)from->next;
    gzip->zlib.avail_in = (uInt)kj_input_available(from);
    int status = inflate(&gzip->zlib, Z_NO_FLUSH);
    from->next = (char *)gzip->zlib.next_in;
    gzip->between_members = status == Z_STREAM_END;
    if (status == Z_OK || (status == Z_STREAM_END && inflateReset(&gzip->zlib) == Z_OK))
        return true;
    if (status == Z_MEM_ERROR)
        return kj_fail_memory(error);
    if (status == Z_BUF_ERROR)
        return kj_fail_at(error, gzip->name, 0,
                          "the compressed data ends early: the file is truncated");
    return kj_fail_at(error, gzip->name, 0, "the compressed data is damaged (%s)",
                      gzip->zlib.msg ? gzip->zlib.msg : "no reason given");
}

static bool read_gzip(void *self, char *into, size_t room, size_t *got, kj_error *error) {
    kj_gzip *gzip = self;
    gzip->zlib.next_out = (Bytef *)into;
    gzip->zlib.avail_out = (uInt)room;
    while (gzip->zlib.avail_out == room) {
        if (!kj_input_want(gzip->from, 1, error))
            return false;
        if (gzip->between_members && kj_input_available(gzip->from) == 0)
            break;
        if (gzip->between_members && *gzip->from->next == 0)
            gzip->from->next++; /* tapes and some archivers pad with zeros */
        else if (!inflate_available(gzip, error))
            return false;
    }
    *got = room - gzip->zlib.avail_out;
    return true;
}

kj_stream kj_gzip_stream(kj_gzip *gzip) {
    return (kj_stream){read_gzip, gzip};
}

uint32_t kj_crc32(uint32_t so_far, const char *bytes, size_t size) {
    return (uint32_t)crc32_z(so_far, (const Bytef *)bytes, size);
}
#endif
