/* The sparse matrix of the big-ann benchmarks, little-endian: int64 rows, columns and count, int64
 * starts[rows + 1], int32 indices[count], float32 values[count]. */
#include "datagen/formats/format.h"
#include "datagen/reading/array.h"

enum { HEADER_SIZE = 24 };

#define MOST_ENTRIES (UINT64_C(1) << 56) /* text has no zero bytes, so it spells more than this */

static uint64_t word_at(const char *start, size_t index) {
    return kj_load(start + 8 * index, 8, false);
}

/* There is no magic, but the counts have high zero bytes and the first row starts at 0. */
static bool claims_bytes(const char *start, size_t size) {
    return size >= HEADER_SIZE + 8 && word_at(start, 0) <= UINT32_MAX &&
           word_at(start, 1) <= INT64_MAX && word_at(start, 2) < MOST_ENTRIES &&
           word_at(start, 3) == 0;
}

static kj_array array_at(kj_file_stream *file, const char *label, kj_element type,
                         uint64_t length) {
    return (kj_array){label, type, length, {.from = kj_file_stream_of(file)}};
}

static bool read_arrays(kj_reader *reader, kj_compressed *matrix, uint64_t count,
                        kj_file_stream file, uint64_t size) {
    uint64_t indices_at = HEADER_SIZE + 8 * (matrix->rows + 1);
    if (size != indices_at + 8 * count)
        return kj_reader_fail(reader,
                              "the header claims %" PRIu64 " rows and %" PRIu64
                              " entries, which take %" PRIu64 " bytes, but the file has %" PRIu64
                              ": it is truncated, damaged or no .csr file",
                              matrix->rows, count, indices_at + 8 * count, size);
    kj_file_stream files[3] = {file, file, file};
    files[0].offset = HEADER_SIZE;
    files[1].offset = (int64_t)indices_at;
    files[2].offset = (int64_t)(indices_at + 4 * count);
    matrix->starts =
        array_at(&files[0], "row starts", (kj_element){'i', 8, false}, matrix->rows + 1);
    matrix->indices = array_at(&files[1], "indices", (kj_element){'i', 4, false}, count);
    matrix->values = array_at(&files[2], "values", (kj_element){'f', 4, false}, count);
    uint64_t used;
    /* The size vouches for every row, however many are empty. */
    return kj_reader_declare(reader, 0, matrix->columns, count) &&
           kj_compressed_read(reader, matrix, NULL, &used) &&
           (used == count ||
            kj_reader_fail(reader,
                           "the rows hold %" PRIu64 " entries, but the header claims %" PRIu64,
                           used, count));
}

static bool read_csr(kj_reader *reader) {
    const char *header = reader->input->next;
    if (!claims_bytes(header, kj_input_available(reader->input)))
        return kj_reader_fail(reader, "the header is wrong or cut short");
    kj_compressed matrix = {.rows = word_at(header, 0), .columns = word_at(header, 1)};
    uint64_t count = word_at(header, 2);
    kj_scratch copy = {0};
    kj_file_stream file;
    uint64_t size;
    bool ok = kj_reader_whole_file(reader, &copy, &file, &size) &&
              read_arrays(reader, &matrix, count, file, size);
    kj_compressed_release(&matrix);
    kj_scratch_close(&copy);
    return ok;
}

const kj_file_format kj_format_csr = {
    .name = "big-ann CSR",
    .extensions = {".csr"},
    .claims_bytes = claims_bytes,
    .read = read_csr,
};
