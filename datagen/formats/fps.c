/* chemfp's FPS: after header lines that start with #, a row is a line with a fingerprint in
 * hexadecimal, lowest byte first, and a name. Each set bit is a dimension of weight 1. */
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/reading/text.h"

#define HEXADECIMAL "0123456789abcdefABCDEF"

static bool claims_line(const char *line) {
    const char *rest = kj_text_after(line, "#fps1");
    return rest && !*rest;
}

static bool confirms(const char *start, size_t size) {
    (void)size;
    return kj_text_after(start + strspn(start, " \t\r\n"), "#fps1") != NULL;
}

static unsigned value_of(char digit) {
    return (unsigned)(digit & 0xF) + (digit > '9' ? 9U : 0U);
}

/* All fingerprints of a data set have one length, which the first to state it decides. */
static bool set_bits(kj_reader *reader, uint64_t *bits, uint64_t stated) {
    uint64_t earlier = *bits                                          ? *bits
                       : reader->summary.format == kj_format_fps.name ? reader->summary.columns
                                                                      : 0;
    if (earlier && earlier != stated)
        return kj_reader_fail(reader,
                              "fingerprints of %" PRIu64 " bits follow those of %" PRIu64 " bits",
                              stated, earlier);
    *bits = stated;
    return kj_reader_declare(reader, 0, stated, 0);
}

static bool read_header_line(kj_reader *reader, uint64_t *bits, const char *line) {
    const char *value = kj_text_value_of(line, "#num bits", '=');
    uint64_t stated;
    if (value && (!kj_whole_read(value, &stated) || stated == 0 || stated > KJ_MOST_INDEX))
        return kj_text_fail_expected(reader, "a count of bits", value);
    return !value || set_bits(reader, bits, stated);
}

static bool add_bits(kj_reader *reader, uint64_t bits, const char *digits, size_t length) {
    for (size_t at = 0; at < length; at += 2) {
        unsigned byte = value_of(digits[at]) << 4 | value_of(digits[at + 1]);
        for (; byte != 0; byte &= byte - 1) {
            uint64_t bit = 4 * at + (unsigned)__builtin_ctz(byte);
            if (bit >= bits)
                return kj_reader_fail(reader, "bit %" PRIu64 " is set, but num_bits is %" PRIu64,
                                      bit, bits);
            if (!kj_reader_add_entry(reader, bit, 1))
                return false;
        }
    }
    return true;
}

static bool read_row(kj_reader *reader, uint64_t *bits, const char *line) {
    size_t length = strspn(line, HEXADECIMAL);
    if (length % 2 != 0 || !kj_ends_word(line[length]))
        return kj_text_fail_expected(reader, "pairs of hexadecimal digits, a tab and a name", line);
    if (*bits == 0 && !set_bits(reader, bits, 4 * length))
        return false;
    if (length != (*bits + 7) / 8 * 2)
        return kj_reader_fail(reader,
                              "the fingerprint has %zu digits, but %" PRIu64 " bits take %" PRIu64,
                              length, *bits, (*bits + 7) / 8 * 2);
    kj_reader_set_title(reader, kj_skip_blanks(line + length));
    reader->title[strcspn(reader->title, "\t")] = '\0';
    return add_bits(reader, *bits, line, length) && kj_reader_end_row(reader);
}

static bool read_fps(kj_reader *reader) {
    uint64_t bits = 0;
    for (const char *line; kj_text_next_line(reader, &line);) {
        if (!line)
            return true;
        if (!(*line == '#' ? read_header_line : read_row)(reader, &bits, line))
            break;
    }
    return false;
}

const kj_file_format kj_format_fps = {
    .name = "FPS",
    .extensions = {".fps"},
    .claims_line = claims_line,
    .confirms = confirms,
    .read = read_fps,
};
