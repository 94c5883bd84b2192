#include "datagen/reading/spectrum_rows.h"

#include <math.h>

#include "datagen/peptides/xcorr.h"

static void clean(kj_reader *reader, double precursor) {
    const kj_preparation *wanted = &reader->source->preparation;
    kj_peak *peaks = reader->peaks;
    bool dropping = wanted->drop_precursor.unit && precursor > 0;
    double reach = dropping ? kj_reach_at(wanted->drop_precursor, precursor) : -1;
    double highest = 0;
    for (size_t i = 0; i < reader->peak_count; i++)
        if (fabs(peaks[i].mz - precursor) > reach)
            highest = fmax(highest, peaks[i].intensity);
    double least = highest * wanted->min_intensity * (1 - 1e-12); /* a peak at the share stays */
    size_t kept = 0;
    for (size_t i = 0; i < reader->peak_count; i++)
        if (fabs(peaks[i].mz - precursor) > reach && peaks[i].intensity >= least)
            peaks[kept++] = peaks[i];
    reader->peak_count = kept;
}

static bool put_binned(kj_reader *reader) {
    size_t count = reader->peak_count;
    reader->peak_count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t bin;
        if (!kj_reader_bin_of(reader, reader->peaks[i].mz, &bin) ||
            !kj_reader_add_entry(reader, bin, reader->peaks[i].intensity))
            return false;
    }
    return kj_reader_end_row(reader);
}

bool kj_reader_need_xcorr(kj_reader *reader) {
    const kj_preparation *wanted = &reader->source->preparation;
    if (!reader->xcorr)
        reader->xcorr = kj_xcorr_open(wanted->bin_width, wanted->bin_offset, reader->error);
    return reader->xcorr != NULL;
}

/* Without a precursor, a spectrum gives one empty row. */
static bool put_xcorr_rows(kj_reader *reader, const kj_spectrum *spectrum) {
    kj_ion ions[KJ_MOST_STATED_IONS];
    size_t count = kj_candidate_ions(spectrum, ions);
    kj_row_tag tag = {.name = *spectrum->title ? spectrum->title : NULL};
    kj_row row = {0};
    if (count == 0)
        return kj_reader_put_tagged(reader, &row, &tag);
    kj_row even;
    if (!kj_reader_need_xcorr(reader) ||
        !kj_xcorr_even_out(reader->xcorr, spectrum, ions, count, &even, reader->error))
        return false;
    for (size_t i = 0; i < count; i++) {
        tag.precursor = (kj_precursor){ions[i].mass, 1U << ions[i].charge};
        if (!kj_xcorr_spectrum_row(reader->xcorr, &even, ions[i], &row, reader->error) ||
            !kj_reader_put_tagged(reader, &row, &tag))
            return false;
    }
    return true;
}

bool kj_end_peaks(kj_reader *reader, const kj_spectrum_origin *origin) {
    const kj_source *source = reader->source;
    reader->precursor = origin->precursor;
    if (!reader->keeps_peaks)
        return kj_reader_end_row(reader);
    clean(reader, origin->precursor.key);
    if (!source->spectra.put && !source->preparation.xcorr)
        return put_binned(reader);
    kj_spectrum spectrum = {reader->peaks, reader->peak_count, reader->title, *origin};
    bool ok = source->spectra.put
                  ? source->spectra.put(source->spectra.self, &spectrum, reader->error)
                  : put_xcorr_rows(reader, &spectrum);
    reader->summary.rows += source->spectra.put != NULL;
    kj_reader_clear_row(reader);
    return ok;
}
