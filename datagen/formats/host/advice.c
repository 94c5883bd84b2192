#include <string.h>

#include "datagen/bytes/packing.h"
#include "datagen/formats/format.h"

#define CONVERT "; convert it to mzML or MGF first, for example with ProteoWizard's msconvert"
#define MAGIC(bytes) bytes, sizeof(bytes) - 1

typedef struct {
    const char *start;
    size_t size;
    const char *advice;
} signature;

static const char *advice_among(const signature *known, size_t count, const kj_input *input) {
    for (size_t i = 0; i < count; i++)
        if (kj_input_starts_with(input, known[i].start, known[i].size))
            return known[i].advice;
    return NULL;
}

static const char *advice_on_hidden_data(const kj_input *input) {
    static const signature known[] = {
        {MAGIC("\x89KJP"),
         "this is a page file, which is read only uncompressed, and from no archive or pipe"},
        {MAGIC("7z\xBC\xAF"), "this is a 7-Zip archive; unpack it first"},
        {MAGIC("Rar!\x1A"), "this is a RAR archive; unpack it first"},
        {MAGIC("\x04\x22\x4D\x18"), "this is compressed with lz4; decompress it first"},
        {MAGIC("LZIP\1"), "this is compressed with lzip; decompress it first"},
        {MAGIC("\x5D\0\0\x80\0"), "this is compressed with lzma; decompress it first"},
        {MAGIC("\x1F\x9D\x90"), "this is compressed with compress; decompress it first"},
    };
    return advice_among(known, KJ_COUNT_OF(known), input);
}

bool kj_may_hide_data(const kj_input *input) {
    return advice_on_hidden_data(input) != NULL;
}

/* A byte of text, then a zero, twice over. */
static bool is_unmarked_wide_text(const kj_input *input) {
    const char *c = input->next + (*input->next == 0);
    return kj_input_available(input) > 4 && c[0] >= ' ' && !c[1] && c[2] > 0 && !c[3];
}

const char *kj_advice_by_content(const kj_input *input) {
    static const signature known[] = {
        {MAGIC("\x01\xA1\x46\0i\0n\0n\0"), "this is Thermo's vendor raw format" CONVERT},
        {MAGIC("\xD0\xCF\x11\xE0"),
         "this is a vendor raw format (Sciex, Shimadzu) or an Office file" CONVERT},
        {MAGIC("SQLite format 3"),
         "this is an SQLite database, such as Bruker's vendor raw format or mzDB" CONVERT},
        {MAGIC("\x89HDF"), "this is an HDF5 file, such as mz5 or mzMLb" CONVERT},
        {MAGIC("\x93NUMPY"), "this is a dense NumPy array; save it with scipy.sparse.save_npz"},
        {MAGIC("MATLAB "), "this is a MATLAB file; save the matrix as Matrix Market or .npz"},
        {MAGIC("PAR1"), "this is a Parquet file; save the table as CSV"},
        {MAGIC("version https://git-lfs"), "this is a Git LFS pointer; fetch it with git lfs pull"},
        {MAGIC("<!DOCTYPE html"), "this is a web page, as a failed download leaves"},
        {MAGIC("<!doctype html"), "this is a web page, as a failed download leaves"},
        {MAGIC("<html"), "this is a web page, as a failed download leaves"},
    };
    const char *advice = advice_among(known, KJ_COUNT_OF(known), input);
    if (!advice && is_unmarked_wide_text(input))
        return "this is UTF-16 without a byte-order mark, or no text; save it as UTF-8";
    return advice ? advice : advice_on_hidden_data(input);
}

const char *kj_advice_by_extension(const char *path) {
    static const char *const vendors[] = {".raw", ".d",   ".wiff", ".wiff2", ".wiff.scan", ".baf",
                                          ".tdf", ".tsf", ".yep",  ".lcd",   ".tdf_bin",   ".t2d"};
    for (size_t i = 0; i < KJ_COUNT_OF(vendors); i++)
        if (kj_plain_ends_in(path, vendors[i]))
            return "this is a vendor raw format" CONVERT;
    if (kj_plain_ends_in(path, ".cms2") || kj_plain_ends_in(path, ".bms2"))
        return "this is binary MS2" CONVERT;
    if (kj_plain_ends_in(path, ".xlsx") || kj_plain_ends_in(path, ".ods"))
        return "this is a spreadsheet; save the table as CSV";
    if (kj_plain_ends_in(path, ".kjp"))
        return "a page file must begin with its header";
    return NULL;
}
