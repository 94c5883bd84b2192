/* A header needs counts that are known only at the end, so what follows it waits in temporary
 * files. */
#include "datagen/writer.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "datagen/bytes/scratch.h"
#include "datagen/formats/format.h"
#include "datagen/npz_writer.h"

enum { PARTS = 3, LONGEST_ENTRY = 3 * KJ_NUMBER_SIZE, LONGEST_HEADER = 128 };

typedef struct {
    const char *extension;
    bool (*put)(kj_writer *writer, const kj_row *row, kj_error *error);
    bool (*finish)(kj_writer *writer, kj_error *error); /* NULL if the rows are all */
} layout;

struct kj_writer {
    const layout *layout;
    const char *path;
    FILE *out;
    uint64_t base;
    uint64_t rows, columns, entries; /* so far */
    kj_scratch parts[PARTS];         /* copied after the header, in this order */
    char *bytes;                     /* room for one row as it is written */
    size_t capacity;
};

static bool write_out(kj_writer *writer, const char *bytes, size_t size, kj_error *error) {
    return fwrite(bytes, 1, size, writer->out) == size ||
           kj_fail_errno(error, writer->path, "write");
}

static bool copy_part(kj_writer *writer, kj_scratch *part, kj_error *error) {
    kj_file_stream file;
    kj_input input = {.from = kj_file_stream_of(&file)};
    bool ok = kj_scratch_rewind(part, &file, error);
    for (; ok && !input.ended; input.next = input.end)
        ok = kj_input_want(&input, 1, error) &&
             write_out(writer, input.next, kj_input_available(&input), error);
    free(input.buffer);
    kj_scratch_close(part);
    return ok;
}

static bool write_all(kj_writer *writer, const char *header, size_t size, kj_error *error) {
    bool ok = write_out(writer, header, size, error);
    for (size_t i = 0; ok && i < PARTS; i++)
        ok = writer->parts[i].size == 0 || copy_part(writer, &writer->parts[i], error);
    return ok;
}

static bool write_part(kj_writer *writer, size_t part, const char *end, kj_error *error) {
    return kj_scratch_write(&writer->parts[part], writer->bytes, (size_t)(end - writer->bytes),
                            error);
}

static char *store(char *out, uint64_t value, size_t size) {
    for (size_t i = 0; i < size; i++)
        *out++ = (char)(value >> (8 * i));
    return out;
}

static bool write_words(kj_writer *writer, size_t part, const void *words, uint32_t count,
                        kj_error *error) {
    char *out = writer->bytes;
    for (size_t i = 0; i < count; i++) {
        uint32_t word;
        memcpy(&word, (const char *)words + i * sizeof word, sizeof word);
        out = store(out, word, sizeof word);
    }
    return write_part(writer, part, out, error);
}

static bool put_csr(kj_writer *writer, const kj_row *row, kj_error *error) {
    return write_part(writer, 0, store(writer->bytes, writer->entries, 8), error) &&
           write_words(writer, 1, row->dims, row->nnz, error) &&
           write_words(writer, 2, row->weights, row->nnz, error);
}

static bool finish_csr(kj_writer *writer, kj_error *error) {
    if (writer->columns > INT32_MAX + UINT64_C(1))
        return kj_fail_at(error, writer->path, 0,
                          "a .csr file has indices of 31 bits, too few for %" PRIu64
                          " columns; write .kjp, .npz, .mtx or .svm",
                          writer->columns);
    const uint64_t words[] = {writer->rows, writer->columns, writer->entries, 0};
    char header[sizeof words];
    for (size_t i = 0; i < KJ_COUNT_OF(words); i++)
        store(header + i * sizeof *words, words[i], sizeof *words);
    return write_all(writer, header, sizeof header, error);
}

static bool finish_npz(kj_writer *writer, kj_error *error) {
    kj_scratch *parts = writer->parts;
    kj_npz_matrix matrix = {writer->rows, writer->columns, &parts[0],
                            &parts[1],    &parts[2],       sizeof(float)};
    return kj_npz_write(&matrix, writer->out, writer->path, error);
}

static bool put_mtx(kj_writer *writer, const kj_row *row, kj_error *error) {
    char *out = writer->bytes;
    for (uint32_t i = 0; i < row->nnz; i++) {
        out += kj_whole_write(writer->rows, out);
        *out++ = ' ';
        out += kj_whole_write(row->dims[i] + UINT64_C(1), out);
        *out++ = ' ';
        out += kj_float_write(row->weights[i], out);
        *out++ = '\n';
    }
    return write_part(writer, 0, out, error);
}

static bool finish_mtx(kj_writer *writer, kj_error *error) {
    char header[LONGEST_HEADER];
    int size = snprintf(header, sizeof header,
                        "%%%%MatrixMarket matrix coordinate real general\n%" PRIu64 " %" PRIu64
                        " %" PRIu64 "\n",
                        writer->rows, writer->columns, writer->entries);
    return write_all(writer, header, (size_t)size, error);
}

static bool put_svmlight(kj_writer *writer, const kj_row *row, kj_error *error) {
    char *out = writer->bytes;
    *out++ = '0';
    for (uint32_t i = 0; i < row->nnz; i++) {
        *out++ = ' ';
        out += kj_whole_write(row->dims[i] + writer->base, out);
        *out++ = ':';
        out += kj_float_write(row->weights[i], out);
    }
    *out++ = '\n';
    return write_out(writer, writer->bytes, (size_t)(out - writer->bytes), error);
}

static const layout *layout_of(const char *path) {
    static const layout layouts[] = {
        {".csr", put_csr, finish_csr},
        {".npz", put_csr, finish_npz},
        {".mtx", put_mtx, finish_mtx},
        {".svm", put_svmlight, NULL},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(layouts); i++)
        if (kj_has_extension(path, layouts[i].extension))
            return &layouts[i];
    return NULL;
}

kj_writer *kj_writer_open(const char *path, FILE *out, const char *temporary_folder,
                          kj_error *error) {
    if (!layout_of(path)) {
        kj_fail_usage(error, "%s: the name must end in .csr, .npz, .mtx or .svm", path);
        return NULL;
    }
    kj_writer *writer = kj_allocate(1, sizeof *writer, error);
    if (!writer)
        return NULL;
    *writer = (kj_writer){.layout = layout_of(path), .path = path, .out = out};
    for (size_t i = 0; i < PARTS; i++)
        writer->parts[i].folder = temporary_folder;
    return writer;
}

static bool put_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    (void)tag;
    kj_writer *writer = self;
    writer->rows++;
    writer->entries += row->nnz;
    if (row->nnz > 0)
        writer->columns = KJ_MAX(writer->columns, row->dims[row->nnz - 1] + UINT64_C(1));
    return kj_reserve(&writer->bytes, &writer->capacity, row->nnz + (size_t)1, LONGEST_ENTRY,
                      error) &&
           writer->layout->put(writer, row, error);
}

kj_sink kj_writer_sink(kj_writer *writer) {
    return (kj_sink){put_row, writer};
}

void kj_writer_set_base(kj_writer *writer, uint32_t base) {
    writer->base = base;
}

bool kj_writer_finish(kj_writer *writer, uint64_t columns, kj_error *error) {
    writer->columns = KJ_MAX(writer->columns, columns);
    bool ok = !writer->layout->finish || writer->layout->finish(writer, error);
    return ok && (fflush(writer->out) == 0 || kj_fail_errno(error, writer->path, "write"));
}

void kj_writer_close(kj_writer *writer) {
    if (!writer)
        return;
    for (size_t i = 0; i < PARTS; i++)
        kj_scratch_close(&writer->parts[i]);
    free(writer->bytes);
    free(writer);
}
