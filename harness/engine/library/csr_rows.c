#include "harness/engine/library/csr_rows.h"

#include <stdio.h>
#include <string.h>

#include "datagen/canonical.h"
#include "datagen/reading/reader.h"

static bool check_shape(const knnjoin_csr *matrix, const char *name, kj_error *error) {
    if (!matrix || !matrix->starts)
        return kj_fail_usage(error, "%s or its starts are NULL", name);
    if (matrix->rows >= KJ_NO_ROW)
        return kj_fail_at(error, name, 0, "%zu rows are more than 32-bit ids allow", matrix->rows);
    for (size_t i = 0; i <= matrix->rows; i++)
        if (matrix->starts[i] < (i > 0 ? matrix->starts[i - 1] : 0))
            return kj_fail_at(error, name, 0, "starts[%zu] is negative or below the one before", i);
    if (matrix->starts[matrix->rows] > matrix->starts[0] && (!matrix->dims || !matrix->weights))
        return kj_fail_usage(error, "the dims or weights of %s are NULL", name);
    return true;
}

typedef struct {
    kj_csr_rows *rows;
    const knnjoin_csr *matrix;
} loading;

static kj_row given_row(const knnjoin_csr *matrix, size_t row) {
    int64_t first = matrix->starts[row];
    int64_t count = KJ_MIN(matrix->starts[row + 1] - first, KJ_MOST_ROW_ENTRIES + 1);
    if (count == 0)
        return (kj_row){0};
    return (kj_row){(const uint32_t *)matrix->dims + first, matrix->weights + first,
                    (uint32_t)count, 0};
}

/* No step lengthens a row, so room for the caller's entries is enough. It is taken when the first
 * row needs it. */
static bool keep_array(const loading *job, void **room, size_t *used, const void **array,
                       size_t count, kj_error *error) {
    const int64_t *starts = job->matrix->starts;
    size_t bytes = (size_t)(starts[job->matrix->rows] - starts[0]) * sizeof(float);
    if (!*room && !(*room = kj_allocate_aligned(bytes, error)))
        return false;
    *array = memcpy((char *)*room + *used, *array, count * sizeof(float));
    *used += count * sizeof(float);
    return true;
}

static bool keep_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    (void)tag;
    const loading *job = self;
    kj_csr_rows *rows = job->rows;
    kj_row given = given_row(job->matrix, row->id);
    const void *dims = row->dims;
    const void *weights = row->weights;
    static const uint32_t nothing[1];
    if (row->nnz == 0)
        dims = weights = nothing;
    else if ((dims != given.dims &&
              !keep_array(job, &rows->dims, &rows->dims_bytes, &dims, row->nnz, error)) ||
             (weights != given.weights &&
              !keep_array(job, &rows->weights, &rows->weights_bytes, &weights, row->nnz, error)))
        return false;
    rows->rows[rows->count++] = (kj_row){dims, weights, row->nnz, row->id};
    return true;
}

static bool read_row(kj_reader *reader, const knnjoin_csr *matrix, size_t row) {
    kj_row given = given_row(matrix, row);
    if (given.nnz <= KJ_MOST_ROW_ENTRIES && kj_is_canonical(&given, KJ_MAX_DIMENSION + 1ULL))
        return kj_reader_put_row(reader, &given);
    for (int64_t at = matrix->starts[row]; at < matrix->starts[row + 1]; at++) {
        if (matrix->dims[at] < 0)
            return kj_fail(reader->error, "dimension %" PRId32 " is negative", matrix->dims[at]);
        if (!kj_reader_add_entry(reader, (uint64_t)matrix->dims[at], matrix->weights[at]))
            return false;
    }
    return kj_reader_end_row(reader);
}

bool kj_csr_rows_load(kj_csr_rows *rows, const knnjoin_csr *matrix, const char *name,
                      kj_preparation preparation, kj_error *error) {
    if (!check_shape(matrix, name, error))
        return false;
    rows->rows = kj_allocate(matrix->rows, sizeof *rows->rows, error);
    if (!rows->rows)
        return false;

    kj_source source = {.preparation = preparation};
    kj_row_filter filter = {.preparation = preparation,
                            .next = {keep_row, &(loading){rows, matrix}}};
    kj_reader reader;
    kj_reader_start(&reader, &source, kj_row_filter_sink(&filter), error);
    size_t row = 0;
    while (row < matrix->rows && read_row(&reader, matrix, row))
        row++;
    kj_reader_release(&reader);
    kj_row_filter_release(&filter);
    if (row == matrix->rows)
        return true;
    char place[64];
    snprintf(place, sizeof place, "row %zu of %s", row, name);
    kj_error_locate(error, place, 0);
    return false;
}

void kj_csr_rows_release(kj_csr_rows *rows) {
    free(rows->rows);
    free(rows->dims);
    free(rows->weights);
    *rows = (kj_csr_rows){0};
}
