#include "harness/storage/extent.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "kernels/base/memory.h"

static bool is_weight(float weight) {
    return (fabsf(weight) > 0) & (fabsf(weight) <= FLT_MAX);
}

static bool is_canonical(const kj_row *row, uint64_t dimensions) {
    if (row->nnz == 0)
        return true;
    const uint32_t *dims = row->dims;
    const float *weights = row->weights;
    size_t last = row->nnz - 1;
    int faults = dims[last] >= dimensions || !is_weight(weights[last]);
#pragma omp simd reduction(| : faults)
    for (size_t i = 0; i < last; i++)
        faults |= (dims[i] >= dims[i + 1]) | !is_weight(weights[i]);
    return !faults;
}

/* Fills `rows` with views, unless they overrun the extent or are not canonical. */
static bool view_rows(const unsigned char *bytes, size_t size, kj_extent_header header,
                      uint64_t dimensions, kj_row *rows) {
    const uint32_t *at = (const void *)(bytes + sizeof header);
    const uint32_t *end = (const void *)(bytes + size);
    for (uint32_t i = 0; i < header.row_count; i++) {
        if (at == end || *at > (size_t)(end - at - 1) / 2)
            return false;
        uint32_t nnz = *at++;
        rows[i] = (kj_row){at, (const void *)(at + nnz), nnz, header.first_id + i};
        if (!is_canonical(&rows[i], dimensions))
            return false;
        at += 2 * (size_t)nnz;
    }
    return true;
}

static bool ids_fit(const kj_dataset_facts *facts, kj_extent_header header, uint64_t first,
                    uint64_t end, const kj_row_views *views) {
    uint64_t end_id = (uint64_t)header.first_id + header.row_count;
    if (views->count > 0 && header.first_id != views->rows[views->count - 1].id + 1)
        return false;
    return header.row_count > 0 && (first == 0) == (header.first_id == 0) &&
           (end == facts->pages ? end_id == facts->rows : end_id < facts->rows);
}

bool kj_extent_decode(const kj_dataset *dataset, const unsigned char *bytes, uint64_t first,
                      uint64_t end, kj_row_views *views, kj_error *error) {
    const kj_dataset_facts *facts = &dataset->header.facts;
    size_t size = (end - first) * facts->page_size;
    kj_extent_header header;
    memcpy(&header, bytes, sizeof header);
    if (header.checksum != kj_extent_checksum(bytes, size, first))
        return kj_fail_damaged(error, dataset->label, "page %" PRIu64 " fails its checksum", first);
    bool sound = ids_fit(facts, header, first, end, views) &&
                 header.row_count <= size / kj_stored_row_size(0);
    if (sound && !kj_reserve(&views->rows, &views->capacity, views->count + header.row_count,
                             sizeof *views->rows, error))
        return false;
    if (!sound || !view_rows(bytes, size, header, facts->dimensions, views->rows + views->count))
        return kj_fail_damaged(error, dataset->label, "page %" PRIu64 " holds invalid rows", first);
    views->count += header.row_count;
    return true;
}
