#include "datagen/transpose.h"

#include "base/number.h"
#include "datagen/reading/sorter.h"

struct kj_transposer {
    kj_source source;
    kj_reader reader; /* makes the new rows */
    kj_sorter sorter;
    uint64_t rows, dimensions, entries; /* that came in */
    kj_lexicon row_names;               /* as far as each row has one of its own */
    bool names_are_ids;                 /* so far, each row with a name is named by its id */
};

kj_transposer *kj_transposer_open(const char *label, const char *temporary_folder, kj_sink next,
                                  kj_error *error) {
    kj_transposer *self = kj_allocate(1, sizeof *self, error);
    if (!self)
        return NULL;
    self->source =
        (kj_source){.preparation = KJ_PREPARATION_DEFAULT, .temporary_folder = temporary_folder};
    kj_reader_start(&self->reader, &self->source, next, error);
    self->reader.name = label;
    self->reader.most_index = KJ_MOST_INDEX;
    self->sorter = kj_sorter_make(&self->reader);
    self->names_are_ids = true;
    return self;
}

static bool keep_name(kj_transposer *self, const char *name, kj_error *error) {
    char id[KJ_NUMBER_SIZE];
    kj_whole_write(self->rows, id);
    self->names_are_ids &= strcmp(name, id) == 0;
    uint32_t number;
    return self->row_names.count < self->rows ||
           kj_lexicon_add(&self->row_names, name, strlen(name), &number, error);
}

static bool put_row(void *state, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    kj_transposer *self = state;
    if (tag->name && !keep_name(self, tag->name, error))
        return false;
    for (uint32_t i = 0; i < row->nnz; i++)
        if (!kj_sorter_add(&self->sorter, row->dims[i], self->rows, row->weights[i]))
            return false;
    if (row->nnz > 0)
        self->dimensions = KJ_MAX(self->dimensions, row->dims[row->nnz - 1] + UINT64_C(1));
    self->entries += row->nnz;
    self->rows++;
    return true;
}

kj_sink kj_transposer_sink(kj_transposer *self) {
    return (kj_sink){put_row, self};
}

static bool name_by_term(void *state, kj_reader *reader, uint64_t row) {
    const kj_terms *terms = state;
    if (terms->kind == KJ_TERMS_NUMBERS && reader->entries.count > 0)
        kj_reader_set_scan_number(reader, row);
    else if (row < terms->names.count)
        kj_reader_set_title(reader, kj_lexicon_text(&terms->names, (uint32_t)row));
    return true;
}

static bool take_names_as_terms(kj_transposer *self, kj_terms *terms) {
    bool keyed = terms->kind == KJ_TERMS_NUMBERS || terms->kind == KJ_TERMS_NAMED;
    bool distinct = self->row_names.count == self->rows;
    kj_lexicon_release(&terms->names);
    if (keyed && self->names_are_ids) {
        terms->kind = KJ_TERMS_NUMBERS;
    } else if (terms->kind != KJ_TERMS_NONE && distinct) {
        *terms = (kj_terms){keyed ? KJ_TERMS_NAMED : KJ_TERMS_POSITIONAL, self->row_names};
        self->row_names = (kj_lexicon){0};
    } else if (keyed) {
        return kj_reader_fail(&self->reader,
                              "row %u (from 0) has no id of its own, so the ids cannot become the "
                              "terms of the transposed rows",
                              self->row_names.count);
    } else {
        terms->kind = KJ_TERMS_NONE;
    }
    return true;
}

bool kj_transposer_finish(kj_transposer *self, uint64_t *columns, kj_terms *terms) {
    uint64_t rows = KJ_MAX(KJ_MAX(*columns, self->dimensions), terms->names.count);
    if (rows == 0)
        return kj_reader_fail(&self->reader, "no usable rows: it has no columns to transpose");
    if (rows > kj_most_rows(self->entries))
        return kj_reader_fail(&self->reader,
                              "transposed, it would have %" PRIu64
                              " rows, over the limit of %" PRIu64 " for %" PRIu64 " entries",
                              rows, kj_most_rows(self->entries), self->entries);
    *columns = self->rows;
    self->sorter.namer = (kj_row_namer){name_by_term, terms};
    return kj_sorter_finish(&self->sorter, rows) && take_names_as_terms(self, terms);
}

uint64_t kj_transposer_rows(const kj_transposer *self) {
    return self->reader.summary.rows;
}

void kj_transposer_close(kj_transposer *self) {
    if (!self)
        return;
    kj_lexicon_release(&self->row_names);
    kj_sorter_release(&self->sorter);
    kj_reader_release(&self->reader);
    free(self);
}
