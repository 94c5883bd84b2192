/* Nearly all of a file is peak lines, so they are read straight from the input's buffer. That path
 * only ever accepts: it leaves any line that is odd, malformed or not wholly buffered to the
 * general one, which gives the same values, and the messages. */
#include "datagen/reading/peaks.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "datagen/reading/short_pair.h"

enum { BATCH = 128 }; /* lines that are parsed before any is binned, which keeps both loops short */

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

static const char *scan_any_pair(const char *line, double pair[2]) {
    const char *c = kj_skip_blanks(line);
    c = kj_is_digit(*c) ? kj_number_scan(c, '.', &pair[0]) : NULL;
    return c && kj_is_blank(*c) ? kj_number_scan(kj_skip_blanks(c), '.', &pair[1]) : NULL;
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

static size_t parse_batch(kj_input *input, double peaks[BATCH][2]) {
    const char *line = input->next;
    size_t count = 0;
    if (line - input->buffer < KJ_PAIR_BEFORE)
        return 0;
    for (; count < BATCH; count++) {
        const char *c = kj_scan_short_pair(line, peaks[count]);
        if (!c)
            c = scan_any_pair(line, peaks[count]);
        if (!c || !(c = finish_line(c)))
            break;
        line = c;
    }
    input->next += line - input->next;
    return count;
}

/* Adds peaks, one a line, until one needs the checks or the room of kj_reader_add_peak. */
static size_t add_ordinary(kj_reader *reader, double (*peaks)[2], size_t count) {
    if (reader->keeps_peaks)
        return 0;
    const kj_binning binning = reader->binning;
    kj_entries *list = &reader->entries;
    kj_entry *items = list->items;
    size_t used = list->count;
    size_t done = 0;
    count = KJ_MIN(count, KJ_MIN(list->capacity, KJ_MOST_ROW_ENTRIES) - used);
    for (; done < count && peaks[done][0] < binning.limit && fabs(peaks[done][1]) <= FLT_MAX;
         done++) {
        items[used].key = kj_bin_of(&binning, peaks[done][0]);
        items[used].value = peaks[done][1];
        used += peaks[done][1] > 0;
    }
    reader->summary.skipped_peaks += done - (used - list->count);
    reader->line += done;
    list->count = used;
    return done;
}

bool kj_peaks_read(kj_reader *reader, const char *line) {
    if (!read_any_line(reader, line))
        return false;
    for (size_t count = BATCH; count == BATCH && !reader->decimal_comma;) {
        double peaks[BATCH][2];
        count = parse_batch(reader->input, peaks);
        for (size_t i = 0; (i += add_ordinary(reader, peaks + i, count - i)) < count; i++) {
            reader->line++;
            if (!kj_reader_add_peak(reader, peaks[i][0], peaks[i][1]))
                return false;
        }
    }
    return true;
}

bool kj_peaks_fail_count(kj_reader *reader, const char *key, uint64_t line, uint64_t declared,
                         uint64_t found) {
    return kj_fail_at(reader->error, reader->name, line,
                      "%s is %" PRIu64 ", but %" PRIu64 " peaks follow", key, declared, found);
}
