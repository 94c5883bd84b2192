/* The sparse matrix of the big-ann benchmarks, little-endian: int64 rows, columns and count, int64
 * starts[rows + 1], int32 indices[count], float32 values[count]. */
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/reading/compressed.h"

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

/* Other binary files may open with small numbers too, but not with starts that rise to the count.
 */
static bool confirms(const char *start, size_t size) {
    uint64_t rows = word_at(start, 0);
    uint64_t count = word_at(start, 2);
    uint64_t seen = KJ_MIN(rows, (size - HEADER_SIZE) / 8 - 1);
    for (uint64_t i = 3; i < 3 + seen; i++)
        if (word_at(start, i + 1) < word_at(start, i) || word_at(start, i + 1) > count)
            return false;
    if (size < KJ_TELLING_TEXT && size != HEADER_SIZE + 8 * (rows + 1 + count))
        return false;
    return rows > 0 && count > 0 && (seen < rows || word_at(start, 3 + rows) == count);
}

static bool read_arrays(kj_reader *reader, const char *header, kj_file_stream file, uint64_t size) {
    uint64_t rows = word_at(header, 0);
    uint64_t count = word_at(header, 2);
    uint64_t indices_at = HEADER_SIZE + 8 * (rows + 1);
    if (size != indices_at + 8 * count)
        return kj_reader_fail(reader,
                              "the header claims %" PRIu64 " rows and %" PRIu64
                              " entries, which take %" PRIu64 " bytes, but the file has %" PRIu64
                              ": it is truncated, damaged or no .csr file",
                              rows, count, indices_at + 8 * count, size);
    kj_file_stream files[] = {file, file, file};
    files[0].offset = HEADER_SIZE;
    files[1].offset = (int64_t)indices_at;
    files[2].offset = (int64_t)(indices_at + 4 * count);
    kj_array arrays[] = {
        {"row starts", {'i', 8, false}, rows + 1, {.from = kj_file_stream_of(&files[0])}},
        {"indices", {'i', 4, false}, count, {.from = kj_file_stream_of(&files[1])}},
        {"values", {'f', 4, false}, count, {.from = kj_file_stream_of(&files[2])}},
    };
    kj_compressed matrix = {rows, word_at(header, 1), &arrays[0], &arrays[1], &arrays[2]};
    uint64_t used;
    /* The size vouches for every row, however many are empty. */
    bool ok = kj_reader_declare(reader, 0, matrix.columns, count) &&
              kj_compressed_read(reader, &matrix, NULL, &used);
    for (size_t i = 0; i < KJ_COUNT_OF(arrays); i++)
        free(arrays[i].input.buffer);
    if (ok && used != count)
        return kj_reader_fail(reader,
                              "the rows hold %" PRIu64 " entries, but the header claims %" PRIu64,
                              used, count);
    return ok;
}

static bool read_csr(kj_reader *reader) {
    if (!claims_bytes(reader->input->next, kj_input_available(reader->input)))
        return kj_reader_fail(reader, "the header is wrong or cut short");
    char header[HEADER_SIZE];
    memcpy(header, reader->input->next, sizeof header);
    kj_scratch copy = {0};
    kj_file_stream file;
    uint64_t size;
    bool ok = kj_reader_whole_file(reader, &copy, &file, &size) &&
              read_arrays(reader, header, file, size);
    kj_scratch_close(&copy);
    return ok;
}

const kj_file_format kj_format_csr = {
    .name = "big-ann CSR",
    .extensions = {".csr"},
    .claims_bytes = claims_bytes,
    .confirms = confirms,
    .read = read_csr,
};
