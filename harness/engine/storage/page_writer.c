#include "harness/engine/storage/page_writer.h"

#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/files.h"
#include "base/io.h"
#include "base/memory.h"
#include "harness/engine/storage/layout.h"

/* A batch that is written and filled again stays in the processor's cache. One that is held is
 * fresh memory, which is cheaper in huge pages once there is enough data to fill some. */
enum { SMALL_BATCH = 1 << 18, LARGE_BATCH = 8 * KJ_HUGE_PAGE };

static const char spool_label[] = "temporary file of names";

struct kj_page_writer {
    int descriptor;
    const char *label, *temporary_folder;
    kj_page_header header;

    kj_row_batch batch;
    size_t batch_capacity;
    size_t extent_fill; /* the stored size of the last extent's rows */
    kj_held_rows *held; /* where full batches go, or NULL for the file */
    uint64_t most_held_bytes;

    unsigned char *map;
    size_t map_capacity;

    bool any_name;
    int spool;            /* holds the whole chunks of names; -1 until there is one */
    uint64_t spool_bytes; /* names_bytes less what is in `chunk` */
    char chunk[KJ_NAMES_CHUNK];
};

kj_page_writer *kj_page_writer_open(int descriptor, const char *label, uint32_t page_size,
                                    const char *temporary_folder, kj_error *error) {
    page_size = page_size ? page_size : KJ_DEFAULT_PAGE_SIZE;
    if (!kj_page_size_check(page_size, error))
        return NULL;
    kj_page_writer *writer = kj_allocate(1, sizeof *writer, error);
    if (!writer)
        return NULL;
    writer->descriptor = descriptor;
    writer->label = label;
    writer->temporary_folder = temporary_folder;
    writer->header.facts.page_size = page_size;
    writer->header.facts.longest_row_pages = 1;
    writer->spool = -1;
    return writer;
}

void kj_page_writer_close(kj_page_writer *writer) {
    if (!writer)
        return;
    if (writer->spool >= 0)
        close(writer->spool);
    free(writer->batch.bytes);
    free(writer->map);
    free(writer);
}

void kj_page_writer_hold(kj_page_writer *writer, kj_held_rows *held, uint64_t most_bytes) {
    writer->held = held;
    writer->most_held_bytes = most_bytes;
}

/* Holds or writes the batch, and starts the next. */
static bool pass_batch_on(kj_page_writer *writer, kj_error *error) {
    kj_dataset_facts *facts = &writer->header.facts;
    kj_row_batch full = writer->batch;
    if (full.size == 0)
        return true;
    writer->batch = (kj_row_batch){full.bytes, 0, facts->pages, (uint32_t)facts->rows};
    kj_page_target file = {writer->descriptor, writer->label, facts};
    kj_held_rows *held = writer->held;
    if (!held)
        return kj_row_batch_write(&full, file, error);
    if (!kj_held_rows_add(held, full, error))
        return false;
    writer->batch.bytes = NULL;
    writer->batch_capacity = 0;
    if (facts->pages * facts->page_size <= writer->most_held_bytes)
        return true;
    writer->held = NULL;
    return kj_held_rows_write(held, file, error);
}

static bool make_room(kj_page_writer *writer, size_t bytes, kj_error *error) {
    kj_row_batch *batch = &writer->batch;
    if (batch->size + bytes > writer->batch_capacity && !pass_batch_on(writer, error))
        return false;
    if (bytes <= writer->batch_capacity)
        return true;
    uint64_t so_far = writer->header.facts.pages * writer->header.facts.page_size;
    bool large =
        writer->held && so_far >= KJ_HUGE_PAGE && so_far + LARGE_BATCH <= writer->most_held_bytes;
    size_t capacity = KJ_MAX(bytes, large ? LARGE_BATCH : SMALL_BATCH);
    free(batch->bytes);
    batch->bytes = kj_allocate_aligned(capacity, error);
    writer->batch_capacity = batch->bytes ? capacity : 0;
    return batch->bytes != NULL;
}

static bool map_extent(kj_page_writer *writer, uint64_t pages, kj_error *error) {
    uint64_t first = writer->header.facts.pages;
    if (!kj_reserve(&writer->map, &writer->map_capacity, kj_map_size(first + pages), 1, error))
        return false;
    for (uint64_t page = first; page < first + pages; page++) {
        if (page % 8 == 0)
            writer->map[page / 8] = 0;
        if (page > first)
            writer->map[page / 8] |= (unsigned char)(1U << (page % 8));
    }
    return true;
}

static bool start_extent(kj_page_writer *writer, size_t row_size, kj_error *error) {
    kj_dataset_facts *facts = &writer->header.facts;
    size_t pages = kj_extent_pages(row_size, facts->page_size);
    if (!make_room(writer, pages * facts->page_size, error) || !map_extent(writer, pages, error))
        return false;
    facts->pages += pages;
    facts->longest_row_pages = KJ_MAX(facts->longest_row_pages, pages);
    writer->extent_fill = 0;
    return true;
}

static bool spool_chunk(kj_page_writer *writer, kj_error *error) {
    if (writer->spool < 0)
        writer->spool = kj_temporary_file(writer->temporary_folder, error);
    if (writer->spool < 0 || !kj_write_at(writer->spool, writer->chunk, KJ_NAMES_CHUNK,
                                          writer->spool_bytes, spool_label, error))
        return false;
    writer->spool_bytes += KJ_NAMES_CHUNK;
    return true;
}

static bool put_name(kj_page_writer *writer, const char *name, kj_error *error) {
    writer->any_name |= *name != '\0';
    for (size_t left = strlen(name) + 1; left > 0;) {
        size_t used = writer->header.names_bytes - writer->spool_bytes;
        size_t piece = KJ_MIN(left, KJ_NAMES_CHUNK - used);
        memcpy(writer->chunk + used, name, piece);
        writer->header.names_bytes += piece;
        name += piece;
        left -= piece;
        if (used + piece == KJ_NAMES_CHUNK && !spool_chunk(writer, error))
            return false;
    }
    return true;
}

static bool put_no_name(kj_page_writer *writer, kj_error *error) {
    size_t used = writer->header.names_bytes++ - writer->spool_bytes;
    writer->chunk[used] = '\0';
    return used + 1 < KJ_NAMES_CHUNK || spool_chunk(writer, error);
}

static bool put_row(void *self, const kj_row *row, const char *name, kj_error *error) {
    kj_page_writer *writer = self;
    kj_dataset_facts *facts = &writer->header.facts;
    if (facts->rows == KJ_NO_ROW)
        return kj_fail_at(error, writer->label, 0, "a data set holds at most %u rows", KJ_NO_ROW);
    size_t size = kj_stored_row_size(row->nnz);
    bool fits = facts->rows > 0 && kj_rows_fit_page(writer->extent_fill + size, facts->page_size);
    if (!fits && !start_extent(writer, size, error))
        return false;

    unsigned char *stored = writer->batch.bytes + writer->batch.size;
    memcpy(stored, &row->nnz, sizeof row->nnz);
    if (row->nnz > 0) {
        size_t array_size = row->nnz * sizeof *row->dims;
        memcpy(stored + sizeof row->nnz, row->dims, array_size);
        memcpy(stored + sizeof row->nnz + array_size, row->weights, array_size);
        facts->dimensions = KJ_MAX(facts->dimensions, row->dims[row->nnz - 1] + 1ULL);
    }
    writer->batch.size += size;
    writer->extent_fill += size;
    facts->rows++;
    facts->nonzeros += row->nnz;
    return name ? put_name(writer, name, error) : put_no_name(writer, error);
}

kj_sink kj_page_writer_sink(kj_page_writer *writer) {
    return (kj_sink){put_row, writer};
}

static bool write_names(kj_page_writer *writer, kj_error *error) {
    kj_page_header *header = &writer->header;
    if (!writer->any_name)
        header->names_bytes = 0;
    bool spooled = writer->any_name && writer->spool >= 0;
    if (spooled && !spool_chunk(writer, error))
        return false;
    for (uint64_t done = 0; done < header->names_bytes; done += KJ_NAMES_CHUNK) {
        size_t size = KJ_MIN(header->names_bytes - done, KJ_NAMES_CHUNK);
        if (spooled && !kj_read_at(writer->spool, writer->chunk, size, done, spool_label, error))
            return false;
        header->names_checksum = XXH3_64bits_withSeed(writer->chunk, size, header->names_checksum);
        if (!kj_write_at(writer->descriptor, writer->chunk, size,
                         kj_names_offset(&header->facts) + done, writer->label, error))
            return false;
    }
    return true;
}

bool kj_page_writer_finish(kj_page_writer *writer, const kj_dataset_history *history,
                           kj_dataset_facts *facts, kj_error *error) {
    kj_page_header *header = &writer->header;
    size_t map_size = kj_map_size(header->facts.pages);
    header->map_checksum = XXH3_64bits(writer->map, map_size);
    header->facts.history = *history;
    if (!pass_batch_on(writer, error) ||
        !kj_write_at(writer->descriptor, writer->map, map_size,
                     kj_page_offset(&header->facts, header->facts.pages), writer->label, error) ||
        !write_names(writer, error))
        return false;
    if (facts)
        *facts = header->facts;
    unsigned char bytes[KJ_HEADER_SIZE];
    kj_header_encode(header, bytes);
    return kj_write_at(writer->descriptor, bytes, sizeof bytes, 0, writer->label, error);
}
