/* A file's rows as arrays. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "harness/engine/library/handle.h"

typedef struct {
    knnjoin_rows *rows;
    size_t entries;
    size_t starts_room, dims_room, weights_room, precursors_room, names_room;
} growing_rows;

static bool append(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    growing_rows *to = self;
    knnjoin_rows *rows = to->rows;
    const char *name = tag->name ? tag->name : "";
    size_t name_size = strlen(name) + 1;
    size_t end = to->entries + row->nnz;
    if (!kj_reserve(&rows->starts, &to->starts_room, rows->rows + 2, sizeof(int64_t), error) ||
        !kj_reserve(&rows->dims, &to->dims_room, end + 1, sizeof(int32_t), error) ||
        !kj_reserve(&rows->weights, &to->weights_room, end + 1, sizeof(float), error) ||
        !kj_reserve(&rows->precursors, &to->precursors_room, rows->rows + 1, sizeof(double),
                    error) ||
        !kj_reserve(&rows->names, &to->names_room, rows->name_bytes + name_size, 1, error))
        return false;
    if (row->nnz > 0) {
        memcpy(rows->dims + to->entries, row->dims, row->nnz * sizeof *row->dims);
        memcpy(rows->weights + to->entries, row->weights, row->nnz * sizeof *row->weights);
        rows->columns = KJ_MAX(rows->columns, (size_t)row->dims[row->nnz - 1] + 1);
    }
    memcpy(rows->names + rows->name_bytes, name, name_size);
    rows->name_bytes += name_size;
    rows->precursors[rows->rows] = tag->precursor.key > 0 ? tag->precursor.key : NAN;
    rows->starts[rows->rows] = (int64_t)to->entries;
    rows->starts[++rows->rows] = (int64_t)(to->entries = end);
    return true;
}

static bool read_rows(const kj_source *source, kj_sink sink, uint64_t *columns, kj_error *error) {
#ifdef KJ_WITHOUT_XXHASH
    kj_source_summary described = {0};
    bool ok = kj_source_read(source, sink, &described, error);
#else
    kj_dataset_history described = {0};
    bool ok = kj_dataset_read(source, sink, &described, error);
#endif
    *columns = described.columns;
    return ok;
}

knnjoin_status knnjoin_read(knnjoin *handle, const char *path, knnjoin_rows *rows) {
    if (!handle)
        return KNNJOIN_BAD_CALL;
    if (!path || !rows)
        return kj_conclude(handle, kj_fail_usage(&handle->error, "the path or the rows are NULL"));
    *rows = (knnjoin_rows){0};
    kj_source source = {.paths = &path,
                        .path_count = 1,
                        .preparation = handle->preparation,
                        .temporary_folder = handle->temporary_folder};
    uint64_t columns = 0;
    bool ok = read_rows(&source, (kj_sink){append, &(growing_rows){.rows = rows}}, &columns,
                        &handle->error);
    rows->columns = KJ_MAX(rows->columns, columns);
    if (!ok)
        knnjoin_rows_release(rows);
    return kj_conclude(handle, ok);
}
