/* Nearly all of a file is peak lines, so they are read straight from the input's buffer. That path
 * only ever accepts: it leaves any line that is odd, wrong or not wholly buffered to the general
 * one, which gives the same values and all the messages. */
#include "datagen/reading/peaks.h"

#include <float.h>
#include <string.h>

static bool read_any_line(kj_reader *reader, const char *line) {
    double mz;
    double intensity;
    const char *rest = line;
    if (!kj_text_mz(reader, &rest, &mz))
        return false;
    const char *second = kj_skip_blanks(rest);
    if (*second == ',' || *second == ';')
        second = kj_skip_blanks(second + 1);
    if (second == rest || !*second)
        return kj_text_fail_expected(reader, "an m/z and an intensity", line);
    bool comma_separated = *rest == ',' && second == rest + 1;
    const char *end = second;
    /* Where commas part the columns, as in 200.1,10,2, they mark no decimals. */
    if (comma_separated)
        end = kj_number_scan(second, '.', &intensity);
    else if (!kj_text_number(reader, &end, "an intensity", &intensity))
        return false;
    if (!end || !(kj_ends_word(*end) || strchr(comma_separated ? ",;#" : ";#", *end)))
        return kj_text_fail_expected(reader, "an intensity", second);
    return kj_reader_add_peak(reader, mz, intensity);
}

static inline const char *add_digits(const char *c, uint64_t *digits) {
    for (unsigned digit; (digit = (unsigned char)*c - (unsigned)'0') < 10; c++)
        *digits = *digits * 10 + digit;
    return c;
}

/* kj_number_scan for a number that starts with a digit, with its commonest case inline. */
static inline const char *scan_plain(const char *text, double *value) {
    uint64_t digits = 0;
    const char *end = add_digits(text, &digits);
    const char *fraction = end;
    if (end == text)
        return NULL;
    if (*end == '.')
        end = add_digits(++fraction, &digits);
    if (__builtin_expect(*end > '9' || end - text > 19 || digits >> DBL_MANT_DIG, 0)) {
        double general;
        end = kj_number_scan(text, '.', &general);
        *value = general;
        return end;
    }
    *value = (double)(int64_t)digits / kj_powers_of_ten[end - fraction];
    return end;
}

/* From the end of the intensity to the start of the next line, or NULL. */
static inline const char *finish_line(const char *c) {
    if (*c == '\n')
        return c + 1;
    if (kj_is_blank(*c))
        while (*c != '\n' && *c != '\r' && *c != '\0')
            c++;
    if (*c == '\r' && c[1] != '\0')
        return c + 1 + (c[1] == '\n');
    return *c == '\n' ? c + 1 : NULL;
}

static void read_plain_lines(kj_reader *reader) {
    const kj_binning binning = reader->binning;
    kj_entries *list = &reader->entries;
    kj_entry *entry = list->items + list->count;
    const kj_entry *full = list->items + KJ_MIN(list->capacity, KJ_MOST_ROW_ENTRIES);
    const char *line = reader->input->next;
    uint64_t lines = 0;
    for (; entry < full; lines++) {
        double mz;
        double intensity;
        const char *c = scan_plain(kj_skip_blanks(line), &mz);
        if (!c || !kj_is_blank(*c))
            break;
        c = scan_plain(kj_skip_blanks(c + 1), &intensity);
        if (!c || !(c = finish_line(c)) || mz >= binning.limit || intensity > FLT_MAX)
            break;
        entry->key = kj_bin_of(&binning, mz);
        entry->value = intensity;
        entry += intensity > 0;
        line = c;
    }
    size_t added = (size_t)(entry - list->items) - list->count;
    list->count += added;
    reader->summary.skipped_peaks += lines - added;
    reader->line += lines;
    reader->input->next += line - reader->input->next;
}

bool kj_peaks_read(kj_reader *reader, const char *line) {
    if (!read_any_line(reader, line))
        return false;
    if (!reader->decimal_comma && reader->entries.items)
        read_plain_lines(reader);
    return true;
}
