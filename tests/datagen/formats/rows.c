#include "tests/datagen/formats/rows.h"

#include <string.h>
#include <zlib.h>

#include "base/number.h"

static bool print_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    (void)error;
    if (tag->name)
        fprintf(self, "[%s]", tag->name);
    for (uint32_t i = 0; i < row->nnz; i++) {
        char weight[KJ_NUMBER_SIZE];
        kj_float_write(row->weights[i], weight);
        fprintf(self, "%u:%s ", row->dims[i], weight);
    }
    return fputc(';', self) != EOF;
}

kj_sink printing_sink(FILE *out) {
    return (kj_sink){print_row, out};
}

char *outcome_of(const char *path, kj_preparation preparation, kj_source_summary *summary) {
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    kj_source source = {&path, 1, preparation, .temporary_folder = "."};
    kj_error error;
    bool ok = kj_source_read(&source, printing_sink(out), summary, &error);
    assert_int_equal(fclose(out), 0);
    if (ok)
        return text;
    free(text);
    return kj_format(&error, "! %s", error.message);
}

void assert_prepared(const char *path, kj_preparation preparation, const char *expected) {
    char *outcome = outcome_of(path, preparation, NULL);
    if (*expected == '!' ? *outcome != '!' || !strstr(outcome, expected + 2)
                         : strcmp(outcome, expected) != 0)
        fail_test("%s gives\n%.300s\ninstead of\n%.300s", path, outcome, expected);
    free(outcome);
}

void assert_outcome(const char *path, const char *expected) {
    assert_prepared(path, KJ_PREPARATION_DEFAULT, expected);
}

kj_source_summary summary_of(const char *path, const char *rows) {
    kj_source_summary summary;
    char *outcome = outcome_of(path, KJ_PREPARATION_DEFAULT, &summary);
    assert_string_equal(outcome, rows);
    free(outcome);
    return summary;
}

void assert_each_sample(const char *path, const sample *samples, size_t count) {
    for (size_t i = 0; i < count; i++) {
        write_text(path, samples[i].content);
        assert_outcome(path, samples[i].expected);
    }
}

char *fixture_path(const char *name) {
    char relative[256];
    snprintf(relative, sizeof relative, "tests/datagen/formats/fixtures/%s", name);
    return project_path(relative);
}

char *fixture_content(const char *name, size_t *size) {
    char *path = fixture_path(name);
    char *content = read_whole(path, size);
    free(path);
    return content;
}

void write_repeated(const char *path, const char *head, const char *piece, size_t count,
                    const char *tail) {
    char block[1 << 16];
    size_t length = strlen(piece);
    size_t in_block = KJ_MIN(sizeof block / length, count);
    for (size_t i = 0; i < in_block * length; i++)
        block[i] = piece[i % length];
    gzFile file = gzopen(path, strstr(path, ".gz") ? "wb9R" : "wbT");
    assert_non_null(file);
    gzputs(file, head);
    for (; count > 0; count -= KJ_MIN(count, in_block))
        gzfwrite(block, length, KJ_MIN(count, in_block), file);
    gzputs(file, tail);
    assert_int_equal(gzclose(file), Z_OK);
}
