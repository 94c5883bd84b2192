#include "datagen/formats/format.h"

#include "datagen/bytes/decode.h"
#include "datagen/reading/levels.h"

static bool check_kind(kj_reader *reader, const kj_file_format *format) {
    const kj_source *source = reader->source;
    if (source->spectra.put && !format->spectra)
        return kj_reader_fail(reader, "expected spectra, found %s", format->name);
    if (source->peptides.put && !format->proteins)
        return kj_reader_fail(reader, "expected proteins in FASTA, found %s", format->name);
    if (source->preparation.transpose && (format->spectra || format->proteins))
        return kj_reader_fail(reader, "--transpose is for matrices, and this is %s", format->name);
    return reader->summary.files == 0 || reader->summary.peptides == format->proteins ||
           kj_reader_fail(reader, "proteins and other inputs cannot make one data set");
}

static bool run_reader(kj_reader *reader, const kj_file_format *format, kj_input *input) {
    kj_source_summary *summary = &reader->summary;
    uint64_t skipped_before = summary->skipped_scans;
    const kj_file_observer *observer = &reader->source->observer;
    if (!check_kind(reader, format))
        return false;
    if (observer->entering && !reader->source->preparation.transpose &&
        !observer->entering(observer->self, reader->name, reader->error))
        return false;
    reader->input = input;
    reader->first_row = summary->rows;
    reader->decimal_comma = reader->boolean = false;
    bool ok = format->read(reader);
    reader->input = NULL;
    reader->line = 0;
    if (!ok)
        return false;
    summary->format = !summary->format || summary->format == format->name ? format->name : "mixed";
    summary->binned |= format->spectra || format->proteins;
    summary->peptides = format->proteins;
    summary->files++;
    if (summary->rows > reader->first_row || format->proteins)
        return true;
    if (summary->skipped_scans > skipped_before)
        return reader->member ||
               kj_fail_other_levels(reader, summary->skipped_scans - skipped_before);
    return kj_reader_fail(reader, "no usable rows: read as %s, it holds no %s; check the export",
                          format->name, format->spectra ? "spectra" : "rows");
}

static bool fail_unknown(kj_reader *reader, const kj_input *text) {
    const char *advice = kj_advice_by_extension(reader->name);
    if (advice)
        return kj_reader_fail(reader, "%s", advice);
    if (kj_input_available(text) == 0)
        return kj_reader_fail(reader, "no usable rows: the file is empty");
    return kj_reader_fail(reader, "unknown format; expected MS2, MGF, MSP, MassBank, mzML, mzXML, "
                                  "FASTA, Matrix Market, svmlight, SciPy .npz or big-ann .csr");
}

static bool read_text(kj_reader *reader, const kj_file_format *format, kj_input *text) {
    const kj_file_format *named = kj_format_by_extension(reader->name);
    for (size_t size = KJ_CHUNK / 2; !format && size <= KJ_TELLING_TEXT; size *= 2) {
        if (!kj_input_want(text, size, reader->error))
            return false;
        format = kj_format_by_text(text, named);
        if (text->ended)
            break;
    }
    if (!format && kj_input_available(text) > 0)
        format = named;
    if (format && format->claims_bytes)
        return kj_reader_fail(reader, "not a %s file: its header is wrong or cut short",
                              format->name);
    return format ? run_reader(reader, format, text) : fail_unknown(reader, text);
}

bool kj_format_read(kj_reader *reader, const kj_file_format *format, kj_input *bytes) {
    if (!kj_input_want(bytes, KJ_CHUNK / 2, reader->error))
        return false;
    const char *advice = kj_advice_by_content(bytes);
    if (advice)
        return kj_reader_fail(reader, "%s", advice);
    if (!format)
        format = kj_format_by_bytes(bytes);
    if (format && format->claims_bytes)
        return run_reader(reader, format, bytes);
    kj_decoder decoder;
    kj_input text = {.from = kj_decoder_open(&decoder, bytes, reader->name)};
    bool ok = read_text(reader, format, &text);
    free(text.buffer);
    return ok;
}
