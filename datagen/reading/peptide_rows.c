#include "datagen/reading/peptide_rows.h"

#include "base/resources.h"
#include "datagen/peptides/digest.h"
#include "datagen/peptides/xcorr.h"
#include "datagen/reading/spectrum_rows.h"
#include "datagen/sorting/records.h"

static bool find_bins(kj_reader *reader, const kj_peptidoform *form, uint32_t *dims,
                      uint32_t *count) {
    double masses[KJ_MOST_IONS];
    *count = 0;
    for (size_t i = 0, ions = kj_fragment_masses(form, masses); i < ions; i++) {
        if (!kj_reader_bin_of(reader, masses[i] + KJ_PROTON / KJ_DALTON, &dims[*count]))
            return false;
        *count += *count == 0 || dims[*count] > dims[*count - 1];
    }
    return true;
}

static bool put_row(void *self, const kj_peptidoform *form, kj_error *error) {
    kj_reader *reader = self;
    uint32_t dims[KJ_MOST_IONS];
    float ones[KJ_MOST_IONS];
    kj_row row = {.dims = dims, .weights = ones};
    if (reader->xcorr)
        row.nnz = kj_xcorr_peptide_dims(reader->xcorr, form, dims);
    else if (!find_bins(reader, form, dims, &row.nnz))
        return false;
    for (size_t i = 0; i < row.nnz; i++)
        ones[i] = 1;
    return kj_append_peptidoform_name(form, &reader->peptide_name, &(size_t){0},
                                      &reader->peptide_name_capacity, error) &&
           kj_reader_put_tagged(
               reader, &row,
               &(kj_row_tag){reader->peptide_name, {.key = (double)form->mass / KJ_DALTON}});
}

bool kj_reader_add_protein(kj_reader *reader, const char *accession, const char *residues,
                           size_t length) {
    const kj_source *source = reader->source;
    if (!reader->digest) {
        kj_peptidoform_sink rows = {.put = put_row, .self = reader};
        reader->digest = kj_digest_open(
            &source->preparation.digestion, source->peptides.put ? source->peptides : rows,
            source->sorting_bytes ? source->sorting_bytes : kj_sorting_bytes(kj_memory_limit()),
            source->temporary_folder, reader->error);
    }
    return reader->digest &&
           kj_digest_add(reader->digest, accession, residues, length, reader->error);
}

bool kj_reader_end_proteins(kj_reader *reader) {
    const kj_source *source = reader->source;
    bool as_rows = !source->peptides.put;
    reader->name = source->paths[0];
    if ((as_rows && source->preparation.xcorr && !kj_reader_need_xcorr(reader)) ||
        !kj_digest_finish(reader->digest, reader->error))
        return false;
    return !as_rows || reader->summary.rows > 0 ||
           kj_reader_fail(reader, "no usable rows: no peptide has a mass within --peptide-mass");
}
