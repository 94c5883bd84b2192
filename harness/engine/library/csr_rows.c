#include "harness/engine/library/csr_rows.h"

#include <stdio.h>
#include <string.h>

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

/* No step lengthens a row, so the room for the caller's entries is enough. */
static bool keep_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    (void)tag;
    (void)error;
    kj_csr_rows *rows = self;
    uint32_t *dims = rows->dims + rows->nonzeros;
    float *weights = rows->weights + rows->nonzeros;
    if (row->nnz > 0) {
        memcpy(dims, row->dims, row->nnz * sizeof *dims);
        memcpy(weights, row->weights, row->nnz * sizeof *weights);
    }
    rows->rows[rows->count++] = (kj_row){dims, weights, row->nnz, row->id};
    rows->nonzeros += row->nnz;
    return true;
}

static bool read_row(kj_reader *reader, const knnjoin_csr *matrix, size_t row) {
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
    size_t entries = (size_t)(matrix->starts[matrix->rows] - matrix->starts[0]);
    rows->rows = kj_allocate(matrix->rows, sizeof *rows->rows, error);
    rows->dims = kj_allocate(entries, sizeof *rows->dims, error);
    rows->weights = kj_allocate(entries, sizeof *rows->weights, error);
    if (!rows->rows || !rows->dims || !rows->weights)
        return false;

    kj_source source = {.preparation = preparation};
    kj_row_filter filter = {.preparation = preparation, .next = {keep_row, rows}};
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
