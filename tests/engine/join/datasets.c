#include "tests/engine/join/datasets.h"

#include "base/files.h"
#include "datagen/generators/generator.h"
#include "harness/engine/storage/page_file.h"
#include "harness/engine/storage/page_writer.h"
#include "tests/support/case_rows.h"
#include "tests/support/support.h"

typedef struct {
    int descriptor;
    kj_page_writer *writer;
} draft;

static draft start_draft(uint32_t page_size) {
    kj_error error;
    draft file = {.descriptor = kj_temporary_file(NULL, &error)};
    assert_ok(file.descriptor >= 0, &error);
    file.writer = kj_page_writer_open(file.descriptor, "test", page_size, NULL, &error);
    assert_ok(file.writer, &error);
    return file;
}

static kj_dataset *finish_draft(draft file) {
    kj_error error;
    kj_dataset_history history = {
        .origin = "test", .binned = true, .preparation = KJ_PREPARATION_DEFAULT};
    assert_ok(kj_page_writer_finish(file.writer, &history, NULL, &error), &error);
    kj_page_writer_close(file.writer);
    kj_dataset *dataset = kj_page_file_adopt(file.descriptor, "test", &error);
    assert_ok(dataset, &error);
    return dataset;
}

kj_dataset *uniform_dataset(uint64_t rows, uint32_t nnz, uint64_t seed, uint32_t page_size) {
    kj_error error;
    draft file = start_draft(page_size);
    kj_generator generator = {
        .kind = KJ_GENERATE_UNIFORM, .rows = rows, .dims = 200, .nnz = nnz, .seed = seed};
    assert_ok(kj_generate(&generator, kj_page_writer_sink(file.writer), &error), &error);
    return finish_draft(file);
}

kj_dataset *dataset_of_side(const kj_case_side *side, uint32_t page_size) {
    draft file = start_draft(page_size);
    put_case_rows(side, kj_page_writer_sink(file.writer));
    return finish_draft(file);
}

kj_join_settings settings_with(const char *const *keys_and_values) {
    kj_error error;
    kj_join_settings settings = kj_join_defaults();
    assert_ok(kj_join_set(&settings, "kernel", "iib", &error), &error);
    for (const char *const *pair = keys_and_values; *pair; pair += 2)
        assert_ok(kj_join_set(&settings, pair[0], pair[1], &error), &error);
    return settings;
}

kj_record record_of(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings) {
    kj_error error;
    kj_record record;
    assert_ok(kj_join_datasets(r, s, settings, NULL, &record, &error), &error);
    return record;
}
