/* The interface of a format. A new one is a file in this folder and a line in each of the lists
 * here and in detect.c. */
#ifndef KJ_DATAGEN_FORMATS_FORMAT_H
#define KJ_DATAGEN_FORMATS_FORMAT_H

#include "datagen/reading/reader.h"

typedef struct {
    const char *name;
    const char *extensions[4]; /* in lower case, up to the first NULL */
    bool spectra;

    /* A format sets one of these three ways to be known by its content. */
    bool (*claims_bytes)(const char *start, size_t size); /* binary: the first bytes */
    bool (*claims_line)(const char *line);                /* text: a trimmed line near the start */
    const char *xml_roots[3];                             /* XML: the first element */

    /* Reads all of reader->input, ending each row with kj_reader_end_row. */
    bool (*read)(kj_reader *reader);
} kj_file_format;

extern const kj_file_format kj_format_csr, kj_format_mgf, kj_format_ms2, kj_format_msp,
    kj_format_mtx, kj_format_mzml, kj_format_mzxml, kj_format_npz, kj_format_svmlight;

/* Whether `path` ends in `extension` or that and ".gz", in any case. */
bool kj_has_extension(const char *path, const char *extension);

/* Each is NULL if no format fits. The last two look at the available bytes; `named` is what
 * the first gave. */
const kj_file_format *kj_format_by_extension(const char *path);
const kj_file_format *kj_format_by_bytes(const kj_input *input);
const kj_file_format *kj_format_by_text(const kj_input *input, const kj_file_format *named);

/* For files that people bring but no reader takes: what each is and what to do, or NULL. */
const char *kj_advice_by_content(const kj_input *input);
const char *kj_advice_by_extension(const char *path);

/* Reads one file's bytes, which are neither gzip nor tar. A NULL `format` is detected. */
bool kj_format_read(kj_reader *reader, const kj_file_format *format, kj_input *bytes);

#endif
