#include "harness/engine/storage/table_spool.h"

#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/io.h"
#include "base/memory.h"
#include "base/temporary.h"

static const char label[] = "temporary file of names, precursors and terms";

void kj_table_spool_start(kj_table_spool *spool, const char *folder) {
    spool->folder = folder;
    spool->descriptor = -1;
    spool->size = 0;
}

static bool store_chunk(kj_table_spool *spool, uint64_t number, kj_error *error) {
    if (spool->descriptor < 0)
        spool->descriptor = kj_temporary_file(spool->folder, error);
    return spool->descriptor >= 0 && kj_write_at(spool->descriptor, spool->chunk, KJ_TABLE_CHUNK,
                                                 number * KJ_TABLE_CHUNK, label, error);
}

bool kj_table_spool_add(kj_table_spool *spool, const void *bytes, size_t size, kj_error *error) {
    for (size_t done = 0; done < size;) {
        size_t used = spool->size % KJ_TABLE_CHUNK;
        size_t piece = KJ_MIN(size - done, KJ_TABLE_CHUNK - used);
        memcpy(spool->chunk + used, (const char *)bytes + done, piece);
        spool->size += piece;
        done += piece;
        if (used + piece == KJ_TABLE_CHUNK &&
            !store_chunk(spool, spool->size / KJ_TABLE_CHUNK - 1, error))
            return false;
    }
    return true;
}

bool kj_table_spool_write(kj_table_spool *spool, kj_page_target file, uint64_t offset,
                          uint64_t *checksum, kj_error *error) {
    bool stored = spool->descriptor >= 0;
    if (stored && !store_chunk(spool, spool->size / KJ_TABLE_CHUNK, error))
        return false;
    *checksum = 0;
    for (uint64_t done = 0; done < spool->size; done += KJ_TABLE_CHUNK) {
        size_t size = KJ_MIN(spool->size - done, KJ_TABLE_CHUNK);
        if (stored && !kj_read_at(spool->descriptor, spool->chunk, size, done, label, error))
            return false;
        *checksum = XXH3_64bits_withSeed(spool->chunk, size, *checksum);
        if (!kj_write_at(file.descriptor, spool->chunk, size, offset + done, file.label, error))
            return false;
    }
    return true;
}

void kj_table_spool_close(kj_table_spool *spool) {
    if (spool->descriptor >= 0)
        close(spool->descriptor);
}
