#include "datagen/bytes/packing.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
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

enum { TAR_MAGIC_AT = 257 };

static bool is_gzip(const kj_input *input) {
    return kj_input_starts_with(input, "\x1F\x8B\x08", 3);
}

static bool is_tar(const kj_input *input) {
    return kj_input_available(input) >= KJ_TELLING_BYTES &&
           (strcmp(input->next + TAR_MAGIC_AT, "ustar") == 0 ||
            strcmp(input->next + TAR_MAGIC_AT, "ustar  ") == 0);
}

/* pzstd opens its files with a frame that is to be skipped. */
static bool is_zstd(const kj_input *input) {
    uint64_t magic = kj_load(input->next, 4, false);
    return magic == 0xFD2FB528 || magic >> 4 == 0x184D2A5;
}

/* After the size of its blocks comes the magic of the first block, or of the end. */
static bool is_bzip2(const kj_input *input) {
    return kj_input_starts_with(input, "BZh", 3) &&
           (memcmp(input->next + 4, "1AY", 3) == 0 || memcmp(input->next + 4, "\x17rE", 3) == 0);
}

kj_packing kj_packing_of(const kj_input *input) {
    if (is_gzip(input) || is_zstd(input) || is_bzip2(input) ||
        kj_input_starts_with(input, "\xFD\x37zXZ", 5))
        return KJ_COMPRESSED;
    if (kj_input_starts_with(input, "PK\3\4", 4) || kj_input_starts_with(input, "PK\5\6", 4))
        return KJ_ZIP;
    return is_tar(input) ? KJ_TAR : KJ_UNPACKED;
}

static bool ends_in(const char *path, size_t length, const char *ending) {
    size_t wanted = strlen(ending);
    /* Each file of a folder meets dozens of endings, and the last letter tells most apart. */
    return length >= wanted && (path[length - 1] | ' ') == (ending[wanted - 1] | ' ') &&
           strncasecmp(path + length - wanted, ending, wanted) == 0;
}

size_t kj_plain_length(const char *path) {
    static const char *const endings[] = {".gz", ".bgz", ".bz2", ".xz", ".zst", ".zstd"};
    size_t length = strlen(path);
    while (length > 0 && path[length - 1] == '/')
        length--;
    for (size_t i = 0; i < KJ_COUNT_OF(endings); i++)
        if (ends_in(path, length, endings[i]))
            return length - strlen(endings[i]);
    return length;
}

bool kj_plain_ends_in(const char *path, const char *ending) {
    return ends_in(path, kj_plain_length(path), ending);
}

bool kj_is_named_as_archive(const char *path) {
    static const char *const endings[] = {".tar", ".zip", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst"};
    for (size_t i = 0; i < KJ_COUNT_OF(endings); i++)
        if (kj_plain_ends_in(path, endings[i]))
            return true;
    return false;
}

bool kj_decompressor_open(kj_decompressor *decompressor, kj_input *from, const char *name,
                          kj_error *error) {
    *decompressor = (kj_decompressor){.stream = kj_gzip_stream(&decompressor->gzip)};
    if (is_gzip(from))
        return kj_gzip_open(&decompressor->gzip, from, name, error);
    decompressor->other = kj_archive_open_compressed(from, name, error);
    decompressor->stream = kj_archive_stream(decompressor->other);
    return decompressor->other != NULL;
}

void kj_decompressor_close(kj_decompressor *decompressor) {
    if (decompressor->other)
        kj_archive_close(decompressor->other);
    else
        kj_gzip_close(&decompressor->gzip);
}
