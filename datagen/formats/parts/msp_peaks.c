#include "datagen/formats/parts/msp_peaks.h"

#include <string.h>

#include "datagen/reading/peaks.h"

#define BETWEEN_PAIRS " \t;,()[]{}"
#define BETWEEN_NUMBERS BETWEEN_PAIRS ":"

static bool keep(kj_reader *reader, kj_msp_candidates *kept, kj_msp_peak peak) {
    if (kept->count == KJ_MOST_ROW_ENTRIES)
        return kj_reader_fail(reader, "a row is over the limit of %d peaks", KJ_MOST_ROW_ENTRIES);
    if (kept->count == kept->capacity &&
        !kj_reserve(&kept->items, &kept->capacity, kept->count + 1, sizeof peak, reader->error))
        return false;
    peak.line = reader->line;
    kept->items[kept->count++] = peak;
    return true;
}

/* Whether the text is like "12,5;": no intensity could follow, so the comma parts a pair. */
static bool is_comma_pair(const char *text) {
    const char *comma = text + strspn(text, "0123456789.");
    return *comma == ',' && strchr(";)]}", comma[1 + strspn(comma + 1, "0123456789.")]);
}

static bool starts_pair(const char *text) {
    const char *gap = text + strspn(text, "0123456789.,eE+-");
    return kj_is_digit(*text) && (is_comma_pair(text) || kj_is_digit(gap[strspn(gap, " \t:")]));
}

static bool read_pair(kj_reader *reader, const char **text, kj_msp_peak *peak) {
    const char *start = *text;
    if (is_comma_pair(start) && !reader->decimal_comma)
        *text = kj_number_scan(start, '.', &peak->mz);
    else if (!kj_text_mz(reader, text, &peak->mz))
        return false;
    size_t gap = *text ? strspn(*text, " \t,:") : 0;
    if (gap == 0)
        return kj_text_fail_expected(reader, "an m/z and an intensity", start);
    const char *second = *text += gap;
    return kj_text_number(reader, text, "an intensity", &peak->intensity) &&
           (strchr(BETWEEN_PAIRS "\"", **text) ||
            kj_text_fail_expected(reader, "an intensity", second));
}

static const char *scan_column(const kj_reader *reader, const char *text, double *value) {
    text = kj_number_scan(text, reader->decimal_comma ? ',' : '.', value);
    return text && kj_ends_word(*text) ? kj_skip_blanks(text) : NULL;
}

/* Keeps `text` if it is nothing but an even count of numbers. */
static bool read_run(kj_reader *reader, kj_msp_peaks *list, const char *text) {
    size_t before = list->parted.count;
    while (text && *text) {
        kj_msp_peak peak = {.in_run = true};
        text = scan_column(reader, text, &peak.mz);
        text = text ? scan_column(reader, text, &peak.intensity) : NULL;
        if (text && !keep(reader, &list->parted, peak))
            return false;
    }
    if (!text)
        list->parted.count = before;
    list->in_runs += list->parted.count - before;
    return true;
}

static const char *skip_quoted(const char *text) {
    text = strchrnul(text + 1, '"');
    return text + (*text == '"');
}

/* Passes a pair's annotations, quoted or not, to the next pair or the end of the line. */
static const char *find_next_pair(const char *text) {
    for (bool adjacent = true; *text;) {
        size_t gap = strspn(text, BETWEEN_PAIRS);
        bool parted = memchr(text, ';', gap) || (adjacent && strspn(text, " \t") < gap);
        text += gap;
        bool joined = adjacent && text[strspn(text, "0123456789.,")] == ':';
        if ((parted || joined) && starts_pair(text))
            break;
        adjacent = adjacent && *text == '"';
        text = *text == '"' ? skip_quoted(text) : text + strcspn(text, BETWEEN_PAIRS "\"");
    }
    return text;
}

/* A line that cannot be read so is no error yet, since the flat reading may fit. */
static bool read_parted(kj_reader *reader, kj_msp_peaks *list, const char *text) {
    for (; *text; text = find_next_pair(text)) {
        kj_msp_peak peak = {0};
        if (!read_pair(reader, &text, &peak)) {
            list->parted.failed = true;
            list->failure = *reader->error;
            return true;
        }
        if (!keep(reader, &list->parted, peak) || !read_run(reader, list, kj_skip_blanks(text)))
            return false;
    }
    return true;
}

/* Returns the start of the next number or annotation, or NULL if `text` starts with no number. */
static const char *scan_flat(const char *text, double *value) {
    text = kj_number_scan(text, '.', value);
    if (!text || !strchr(BETWEEN_NUMBERS "\"", *text))
        return NULL;
    return text + strspn(text, BETWEEN_NUMBERS);
}

/* An annotation without quotes must end the line, or pairs could hide in it. */
static bool read_flat(kj_reader *reader, kj_msp_candidates *flat, const char *text) {
    for (const char *start = text; *text && !flat->failed;) {
        kj_msp_peak peak = {0};
        const char *second = scan_flat(text, &peak.mz);
        if (!second && text != start && !strchr(text, ';'))
            break;
        text = second ? scan_flat(second, &peak.intensity) : NULL;
        if (!text) {
            flat->failed = true;
            break;
        }
        if (!keep(reader, flat, peak))
            return false;
        while (*text == '"') {
            text = skip_quoted(text);
            text += strspn(text, BETWEEN_NUMBERS);
        }
    }
    return true;
}

bool kj_msp_peaks_add(kj_reader *reader, kj_msp_peaks *list, const char *line) {
    const char *text = line + strspn(line, BETWEEN_PAIRS);
    if (!*text)
        return true;
    if (!list->first_line) {
        list->first_line = reader->line;
        list->comma_before = reader->decimal_comma;
    }
    if ((!list->parted.failed && !read_parted(reader, list, text)) ||
        !read_flat(reader, &list->flat, text))
        return false;
    if (!list->parted.failed || !list->flat.failed)
        return true;
    *reader->error = list->failure;
    return false;
}

bool kj_msp_peaks_declare(kj_reader *reader, kj_msp_peaks *list, const char *text) {
    const char *end = kj_whole_scan(text, &list->declared);
    if (!end || !strchr(" \t;", *end))
        return kj_text_fail_expected(reader, "a count of peaks", text);
    if (list->declared > KJ_MOST_ROW_ENTRIES)
        return kj_reader_fail(reader, "Num Peaks claims %" PRIu64 ", over the limit of %d peaks",
                              list->declared, KJ_MOST_ROW_ENTRIES);
    list->count_line = reader->line;
    return kj_msp_peaks_add(reader, list, end);
}

static const kj_msp_candidates *candidates_of(const kj_msp_peaks *list, kj_msp_reading reading) {
    return reading == KJ_MSP_FLAT ? &list->flat : &list->parted;
}

static size_t count_of(const kj_msp_peaks *list, kj_msp_reading reading) {
    return candidates_of(list, reading)->count - (reading == KJ_MSP_COLUMNS ? list->in_runs : 0);
}

bool kj_msp_is_peak_line(const char *line) {
    const char *start = line + strspn(line, BETWEEN_PAIRS);
    double value;
    if (starts_pair(start))
        return true;
    const char *second = kj_is_digit(*start) ? scan_flat(start, &value) : NULL;
    const char *rest = second ? scan_flat(second, &value) : NULL;
    return rest && (!*rest || *rest == '"' || kj_is_digit(*rest));
}

bool kj_msp_peaks_takes(const kj_msp_peaks *list, const char *line) {
    bool lacking = list->declared > KJ_MAX(list->parted.count, list->flat.count);
    return lacking ? kj_text_starts_number(line + strspn(line, BETWEEN_PAIRS))
                   : kj_msp_is_peak_line(line);
}

/* Readings that give as many peaks give the same ones, so only the first of them is kept. A file
 * that has shown decimal commas has no flat lists that could be read another way. */
static size_t list_readings(const kj_msp_peaks *list, kj_msp_reading readings[KJ_MSP_READINGS]) {
    size_t count = 0;
    for (kj_msp_reading reading = KJ_MSP_COLUMNS; reading < KJ_MSP_READINGS; reading++) {
        bool other = !candidates_of(list, reading)->failed &&
                     !(reading == KJ_MSP_FLAT && list->comma_before && count > 0);
        for (size_t i = 0; i < count; i++)
            other = other && count_of(list, readings[i]) != count_of(list, reading);
        if (other)
            readings[count++] = reading;
    }
    return count;
}

static bool fail_count(kj_reader *reader, const kj_msp_peaks *list) {
    if (!list->parted.failed)
        return kj_peaks_fail_count(reader, "Num Peaks", list->count_line, list->declared,
                                   count_of(list, KJ_MSP_COLUMNS));
    *reader->error = list->failure;
    return false;
}

/* For a list with no count to meet: the only reading, or the one that earlier lists needed. */
static bool choose_by_habit(kj_reader *reader, const kj_msp_peaks *list,
                            const kj_msp_reading *readings, size_t count, kj_msp_reading *chosen) {
    for (size_t i = 0; i < count; i++) {
        *chosen = readings[i];
        if (count == 1 || (list->has_habit && !candidates_of(list, list->habit)->failed &&
                           count_of(list, list->habit) == count_of(list, *chosen)))
            return true;
    }
    return kj_fail_at(reader->error, reader->name, list->first_line,
                      "the peak list is ambiguous: it holds %zu peaks or %zu; give its count in a "
                      "Num Peaks line, or write one pair a line with decimal points",
                      count_of(list, readings[0]), count_of(list, readings[1]));
}

static bool choose(kj_reader *reader, kj_msp_peaks *list, bool may_be_cut, kj_msp_reading *chosen) {
    kj_msp_reading readings[KJ_MSP_READINGS] = {0};
    size_t count = list_readings(list, readings);
    size_t possible = 0;
    for (size_t i = 0; i < count; i++) {
        *chosen = readings[i];
        if (list->count_line && count_of(list, *chosen) == list->declared) {
            list->habit = count > 1 || list->parted.failed ? *chosen : list->habit;
            list->has_habit |= count > 1 || list->parted.failed;
            return true;
        }
        if (!list->count_line || (may_be_cut && count_of(list, *chosen) < list->declared))
            readings[possible++] = *chosen;
    }
    /* "41,12" alone on a line may be a peak, or a decimal m/z whose intensity was cut off. */
    if (possible == 0 || (list->parted.failed && list->comma_before))
        return fail_count(reader, list);
    return choose_by_habit(reader, list, readings, possible, chosen);
}

bool kj_msp_peaks_finish(kj_reader *reader, kj_msp_peaks *list, bool *cut) {
    kj_msp_reading reading = KJ_MSP_COLUMNS;
    if (!choose(reader, list, cut != NULL, &reading))
        return false;
    if (cut)
        *cut = count_of(list, reading) < list->declared;
    if (reading == KJ_MSP_FLAT)
        reader->decimal_comma = list->comma_before;
    const kj_msp_candidates *peaks = candidates_of(list, reading);
    uint64_t line = reader->line;
    for (size_t i = 0; i < peaks->count; i++) {
        const kj_msp_peak *peak = &peaks->items[i];
        reader->line = peak->line;
        if ((!peak->in_run || reading == KJ_MSP_RUNS) &&
            !kj_reader_add_peak(reader, peak->mz, peak->intensity))
            return false;
    }
    reader->line = line;
    list->count_line = list->declared = list->first_line = 0;
    list->parted.count = list->flat.count = list->in_runs = 0;
    list->parted.failed = list->flat.failed = false;
    return true;
}

void kj_msp_peaks_release(kj_msp_peaks *list) {
    free(list->parted.items);
    free(list->flat.items);
}
