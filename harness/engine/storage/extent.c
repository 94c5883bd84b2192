#include "harness/engine/storage/extent.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "datagen/canonical.h"

/* Whole extents in memory. */
typedef struct {
    const kj_dataset *dataset;
    const unsigned char *bytes;
    uint64_t first, end; /* pages */
} page_run;

typedef struct {
    const unsigned char *bytes;
    size_t size;
    uint64_t first, end; /* pages */
    kj_extent_header header;
} extent;

static extent extent_at(const page_run *run, uint64_t page) {
    uint32_t page_size = run->dataset->header.facts.page_size;
    uint64_t end = kj_extent_end(run->dataset, page);
    extent found = {.bytes = run->bytes + (page - run->first) * page_size,
                    .size = (end - page) * page_size,
                    .first = page,
                    .end = end};
    memcpy(&found.header, found.bytes, sizeof found.header);
    return found;
}

static bool is_intact(const extent *pages) {
    return pages->header.checksum == kj_extent_checksum(pages->bytes, pages->size, pages->first);
}

static bool refuse(const page_run *run, uint64_t page, kj_error *error) {
    extent pages = extent_at(run, page);
    return kj_fail_damaged(error, run->dataset->label, "page %" PRIu64 " %s", page,
                           is_intact(&pages) ? "holds invalid rows" : "fails its checksum");
}

/* Fills `rows` with views, unless they overrun the extent or are not canonical. */
static bool view_rows(const extent *pages, uint64_t dimensions, kj_row *rows) {
    const uint32_t *at = (const void *)(pages->bytes + sizeof pages->header);
    const uint32_t *end = (const void *)(pages->bytes + pages->size);
    for (uint32_t i = 0; i < pages->header.row_count; i++) {
        if (at == end || *at > (size_t)(end - at - 1) / 2)
            return false;
        uint32_t nnz = *at++;
        rows[i] = (kj_row){at, (const void *)(at + nnz), nnz, pages->header.first_id + i};
        if (!kj_is_canonical(&rows[i], dimensions))
            return false;
        at += 2 * (size_t)nnz;
    }
    return true;
}

static bool ids_fit(const kj_dataset_facts *facts, const extent *pages, uint64_t first_id) {
    kj_extent_header header = pages->header;
    uint64_t end_id = first_id + header.row_count;
    return header.first_id == first_id && (pages->first == 0) == (first_id == 0) &&
           header.row_count > 0 && header.row_count <= pages->size / kj_stored_row_size(0) &&
           (pages->end == facts->pages ? end_id == facts->rows : end_id < facts->rows);
}

/* With ids that run on from `first_id`, each extent has a place of its own among the views. */
static bool count_rows(const page_run *run, uint64_t first_id, size_t *count, kj_error *error) {
    *count = 0;
    for (uint64_t page = run->first; page < run->end;) {
        extent pages = extent_at(run, page);
        if (!ids_fit(&run->dataset->header.facts, &pages, first_id + *count))
            return refuse(run, page, error);
        *count += pages.header.row_count;
        page = pages.end;
    }
    return true;
}

static bool decode_page(const page_run *run, uint64_t page, uint64_t first_id, kj_row *rows) {
    if (kj_continues_extent(run->dataset, page))
        return true;
    extent pages = extent_at(run, page);
    return is_intact(&pages) && view_rows(&pages, run->dataset->header.facts.dimensions,
                                          rows + (pages.header.first_id - first_id));
}

bool kj_extents_decode(const kj_dataset *dataset, const unsigned char *bytes, uint64_t first,
                       uint64_t end, int threads, kj_row_views *views, kj_error *error) {
    page_run run = {dataset, bytes, first, end};
    uint64_t first_id = views->count > 0 ? views->rows[views->count - 1].id + 1ULL
                                         : extent_at(&run, first).header.first_id;
    size_t count;
    if (!count_rows(&run, first_id, &count, error) ||
        !kj_reserve(&views->rows, &views->capacity, views->count + count, sizeof(kj_row), error))
        return false;
    uint64_t damaged = end;
#pragma omp parallel for if (threads > 1) num_threads(threads) reduction(min : damaged)
    for (uint64_t page = first; page < end; page++)
        if (!decode_page(&run, page, first_id, views->rows + views->count))
            damaged = KJ_MIN(damaged, page);
    if (damaged < end)
        return refuse(&run, damaged, error);
    views->count += count;
    return true;
}
