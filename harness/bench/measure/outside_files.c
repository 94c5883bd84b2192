#include "harness/bench/measure/outside_files.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "base/io.h"
#include "base/memory.h"
#include "datagen/writer.h"

static const char OUT[] = "the tool's output";

typedef struct {
    const kj_sample *sample;
    kj_sink next;
} sampled_rows;

static bool is_wanted(const kj_sample *sample, uint32_t id) {
    return sample->size == 0 || kj_sample_has(sample, id);
}

static bool put_if_wanted(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    const sampled_rows *rows = self;
    return !is_wanted(rows->sample, row->id) || rows->next.put(rows->next.self, row, tag, error);
}

bool kj_export_matrix(const kj_dataset *dataset, const kj_sample *sample, uint64_t columns,
                      FILE *file, const char *temporary_folder, kj_error *error) {
    kj_writer *writer = kj_writer_open("the tool's input.csr", file, temporary_folder, error);
    if (!writer)
        return false;
    sampled_rows rows = {sample, kj_writer_sink(writer)};
    bool ok = kj_dataset_scan(dataset, (kj_sink){put_if_wanted, &rows}, error) &&
              kj_writer_finish(writer, columns, error);
    kj_writer_close(writer);
    rewind(file);
    return ok;
}

typedef struct {
    int descriptor;
    uint64_t rows;
    uint32_t k;
    uint32_t *ids; /* these three hold one row */
    float *scores;
    kj_neighbour *neighbours;
} ground_truth;

static bool check_shape(const ground_truth *file, kj_error *error) {
    uint32_t header[2];
    struct stat status;
    uint64_t size =
        sizeof header + file->rows * file->k * (sizeof *file->ids + sizeof *file->scores);
    if (fstat(file->descriptor, &status) != 0)
        return kj_fail_errno(error, OUT, "read");
    if ((uint64_t)status.st_size != size)
        return kj_fail(
            error, "%s has %" PRIu64 " bytes, and %" PRIu64 " rows of %u neighbours take %" PRIu64,
            OUT, (uint64_t)status.st_size, file->rows, file->k, size);
    return kj_read_at(file->descriptor, header, sizeof header, 0, OUT, error) &&
           ((header[0] == file->rows && header[1] == file->k) ||
            kj_fail(error, "%s declares %u rows of %u neighbours, not %" PRIu64 " of %u", OUT,
                    header[0], header[1], file->rows, file->k));
}

static bool import_row(const ground_truth *file, uint64_t row, uint32_t id,
                       const kj_result_sink *answers, kj_error *error) {
    size_t row_bytes = file->k * sizeof *file->ids;
    uint64_t offset = 2 * sizeof(uint32_t) + row * row_bytes;
    if (!kj_read_at(file->descriptor, file->ids, row_bytes, offset, OUT, error) ||
        !kj_read_at(file->descriptor, file->scores, row_bytes, offset + file->rows * row_bytes, OUT,
                    error))
        return false;
    size_t count = 0;
    for (size_t i = 0; i < file->k; i++) {
        file->neighbours[count].score = file->scores[i];
        file->neighbours[count].id = file->ids[i];
        count += file->ids[i] != KJ_NO_ROW;
    }
    return answers->put(answers->self, id, file->neighbours, count, error);
}

bool kj_import_neighbours(FILE *file, const kj_sample *sample, uint32_t k,
                          const kj_result_sink *answers, kj_error *error) {
    ground_truth out = {.descriptor = fileno(file),
                        .rows = sample->size ? sample->size : sample->population,
                        .k = k,
                        .ids = kj_allocate(k, sizeof *out.ids, error),
                        .scores = kj_allocate(k, sizeof *out.scores, error),
                        .neighbours = kj_allocate(k, sizeof *out.neighbours, error)};
    bool ok = out.ids && out.scores && out.neighbours && check_shape(&out, error);
    uint64_t row = 0;
    for (uint32_t id = 0; ok && id < sample->population; id++)
        if (is_wanted(sample, id))
            ok = import_row(&out, row++, id, answers, error);
    free(out.ids);
    free(out.scores);
    free(out.neighbours);
    return ok;
}
