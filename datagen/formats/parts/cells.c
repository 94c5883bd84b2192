#include "datagen/formats/parts/cells.h"

#include <string.h>

#include "datagen/bytes/packing.h"
#include "datagen/bytes/wide.h"
#include "datagen/reading/text.h"

static int role_and_prefix(const char *path, size_t *prefix) {
    static const struct {
        const char *name;
        int role;
    } files[] = {{"barcodes.tsv", KJ_BARCODES},
                 {"features.tsv", KJ_FEATURES},
                 {"genes.tsv", KJ_FEATURES},
                 {"peaks.bed", KJ_FEATURES},
                 {"matrix.mtx", KJ_CELL_MATRIX}};
    *prefix = 0;
    for (size_t i = 0; i < KJ_COUNT_OF(files); i++) {
        if (kj_plain_ends_in(path, files[i].name)) {
            *prefix = kj_plain_length(path) - strlen(files[i].name);
            return files[i].role;
        }
    }
    return KJ_CELL_FILES;
}

int kj_cell_role(const char *path) {
    size_t prefix;
    return role_and_prefix(path, &prefix);
}

bool kj_same_cell_set(const char *first, const char *second) {
    size_t lengths[2];
    role_and_prefix(first, &lengths[0]);
    role_and_prefix(second, &lengths[1]);
    return lengths[0] == lengths[1] && memcmp(first, second, lengths[0]) == 0;
}

/* A peak is known by its whole line: chromosome, start and end. */
static bool read_first_column(kj_reader *reader, kj_labels *labels) {
    const char *label_ends = kj_plain_ends_in(reader->name, ".bed") ? "" : "\t";
    for (const char *line; kj_text_next_line(reader, &line); labels->count++) {
        if (!line)
            return true;
        if (!kj_bytes_append(&labels->text, line, strcspn(line, label_ends), reader->error) ||
            !kj_bytes_append(&labels->text, "", 1, reader->error))
            break;
    }
    return false;
}

bool kj_read_labels(void *self, kj_reader *reader, kj_input *bytes) {
    kj_marked_text text;
    bool ok = kj_marked_text_open(&text, bytes, reader->name, reader->error);
    reader->input = text.input;
    ok = ok && read_first_column(reader, self);
    reader->input = NULL;
    reader->line = 0;
    kj_marked_text_close(&text);
    return ok;
}

/* A feature that repeats the name of an earlier one is told apart by a tab and its place. */
static bool number_features(const kj_labels *features, kj_lexicon *names, kj_error *error) {
    const char *name = (const char *)features->text.items;
    for (uint64_t i = 0; i < features->count; i++, name += strlen(name) + 1) {
        uint32_t number;
        if (!kj_lexicon_add(names, name, strlen(name), &number, error))
            return false;
        if (number == i)
            continue;
        char *own = kj_format(error, "%s\t%" PRIu64, name, i);
        bool ok = own && kj_lexicon_add(names, own, strlen(own), &number, error);
        free(own);
        if (!ok)
            return false;
    }
    return true;
}

static bool take_features(const kj_labels *features, kj_reader *reader) {
    kj_lexicon names = {0};
    bool ok = number_features(features, &names, reader->error);
    if (ok && reader->terms.kind == KJ_TERMS_NONE) {
        reader->terms = (kj_terms){KJ_TERMS_POSITIONAL, names};
        return true;
    }
    ok = ok && (kj_same_lexicon(&names, &reader->terms.names) ||
                kj_reader_fail(reader, "its features are not those of the cells before it, so they "
                                       "cannot make one data set"));
    kj_lexicon_release(&names);
    return ok;
}

bool kj_cells_fit(kj_cells *cells, kj_reader *reader, uint64_t rows, uint64_t columns,
                  bool *by_columns) {
    uint64_t barcodes = cells->labels[KJ_BARCODES].count;
    uint64_t features = cells->labels[KJ_FEATURES].count;
    *by_columns = rows == features && columns == barcodes;
    if (features == 0 || (!*by_columns && (rows != barcodes || columns != features)))
        return kj_reader_fail(reader,
                              "the matrix is %" PRIu64 " x %" PRIu64
                              ", but the files beside it list %" PRIu64 " features and %" PRIu64
                              " barcodes",
                              rows, columns, features, barcodes);
    return take_features(&cells->labels[KJ_FEATURES], reader);
}

static bool name_cell(void *self, kj_reader *reader, uint64_t row) {
    (void)row;
    kj_cells *cells = self;
    const char *name = (const char *)cells->labels[KJ_BARCODES].text.items + cells->next_barcode;
    cells->next_barcode += strlen(name) + 1;
    kj_reader_set_title(reader, name);
    return true;
}

kj_row_namer kj_cells_namer(kj_cells *cells) {
    return (kj_row_namer){name_cell, cells};
}

bool kj_cell_watch_see(kj_cell_watch *watch, kj_reader *reader, bool gave_rows) {
    size_t prefix;
    int role = role_and_prefix(reader->name, &prefix);
    if (role != KJ_BARCODES && (role != KJ_CELL_MATRIX || !gave_rows))
        return true;
    char *key = kj_format(reader->error, "%d%.*s", role, (int)prefix, reader->name);
    uint32_t number;
    bool ok = key && kj_lexicon_add(&watch->seen, key, strlen(key), &number, reader->error);
    if (ok) {
        *key = role == KJ_BARCODES ? '0' + KJ_CELL_MATRIX : '0' + KJ_BARCODES;
        ok = !kj_lexicon_find(&watch->seen, key, strlen(key), &number) ||
             kj_reader_fail(reader, "this is part of a 10x folder, whose cells are the columns of "
                                    "its matrix; unpack the archive, and give the folder");
    }
    free(key);
    return ok;
}

void kj_cell_watch_release(kj_cell_watch *watch) {
    kj_lexicon_release(&watch->seen);
}
