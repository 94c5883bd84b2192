#include "harness/engine/storage/row_batch.h"

#include <string.h>
#include <xxhash.h>

#include "base/io.h"
#include "base/memory.h"
#include "harness/engine/storage/layout.h"

enum { WRITE_BYTES = 1 << 18, LOOK_AHEAD = 2048 };

static size_t row_size_at(const kj_row_batch *batch, size_t at) {
    uint32_t nnz;
    memcpy(&nnz, batch->bytes + at, sizeof nnz);
    return kj_stored_row_size(nnz);
}

static uint64_t hash_rows(const kj_row_batch *batch, uint64_t hash) {
    for (size_t at = 0; at < batch->size; at += row_size_at(batch, at))
        hash = XXH3_64bits_withSeed(batch->bytes + at, row_size_at(batch, at), hash);
    return hash;
}

/* Takes one extent's rows off the front of `rest`. Returns the size of the extent. */
static size_t make_extent(kj_row_batch *rest, uint32_t page_size, unsigned char *extent) {
    kj_extent_header header = {.first_id = rest->first_id, .row_count = 1};
    size_t taken = row_size_at(rest, 0);
    size_t pages = kj_extent_pages(taken, page_size);
    for (; taken < rest->size && kj_rows_fit_page(taken + row_size_at(rest, taken), page_size);
         header.row_count++)
        taken += row_size_at(rest, taken);

    size_t size = pages * page_size;
    memcpy(extent, &header, sizeof header);
    memcpy(extent + sizeof header, rest->bytes, taken);
    memset(extent + sizeof header + taken, 0, size - sizeof header - taken);
    header.checksum = kj_extent_checksum(extent, size, rest->first_page);
    memcpy(extent, &header, sizeof header);
    *rest = (kj_row_batch){rest->bytes + taken, rest->size - taken, rest->first_page + pages,
                           rest->first_id + header.row_count};
    return size;
}

bool kj_row_batch_write(const kj_row_batch *batch, kj_page_target target, kj_error *error) {
    kj_dataset_facts *facts = target.facts;
    facts->content_hash = hash_rows(batch, facts->content_hash);
    unsigned char *pages = malloc(WRITE_BYTES + facts->longest_row_pages * facts->page_size);
    if (!pages)
        return kj_fail_memory(error);
    bool ok = true;
    for (kj_row_batch rest = *batch; ok && rest.size > 0;) {
        uint64_t offset = kj_page_offset(facts, rest.first_page);
        size_t size = 0;
        while (size < WRITE_BYTES && rest.size > 0)
            size += make_extent(&rest, facts->page_size, pages + size);
        ok = kj_write_at(target.descriptor, pages, size, offset, target.label, error);
    }
    free(pages);
    return ok;
}

bool kj_held_rows_add(kj_held_rows *held, kj_row_batch batch, kj_error *error) {
    if (!kj_reserve(&held->batches, &held->capacity, held->count + 1, sizeof batch, error))
        return false;
    held->batches[held->count++] = batch;
    return true;
}

void kj_held_rows_view(const kj_held_rows *held, kj_row *rows) {
    uint32_t id = 0;
    for (size_t i = 0; i < held->count; i++) {
        kj_row_batch batch = held->batches[i];
        for (size_t at = 0; at < batch.size; id++) {
            /* Each length says where the next one is, so short rows would wait for memory. */
            __builtin_prefetch(batch.bytes + KJ_MIN(at + LOOK_AHEAD, batch.size));
            const uint32_t *stored = (const void *)(batch.bytes + at);
            uint32_t nnz = *stored++;
            rows[id] = (kj_row){stored, (const void *)(stored + nnz), nnz, id};
            at += kj_stored_row_size(nnz);
        }
    }
}

uint64_t kj_held_rows_hash(const kj_held_rows *held) {
    uint64_t hash = 0;
    for (size_t i = 0; i < held->count; i++)
        hash = hash_rows(&held->batches[i], hash);
    return hash;
}

bool kj_held_rows_write(kj_held_rows *held, kj_page_target target, kj_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < held->count; i++) {
        ok = kj_row_batch_write(&held->batches[i], target, error);
        free(held->batches[i].bytes); /* at once, since the system's cache grows by as much */
        held->batches[i].bytes = NULL;
    }
    kj_held_rows_release(held);
    return ok;
}

void kj_held_rows_release(kj_held_rows *held) {
    for (size_t i = 0; i < held->count; i++)
        free(held->batches[i].bytes);
    free(held->batches);
    *held = (kj_held_rows){0};
}
