/* NIST's MSP: `Key: value` lines, with `Num Peaks` among them, then that many pairs. */
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/reading/text.h"

#define BETWEEN_PAIRS " \t;,()[]{}"

typedef struct {
    bool named;          /* whether a Name line has opened a record */
    uint64_t count_line; /* of the record's Num Peaks, or 0 before it */
    uint64_t declared, found;
    /* In "12 5 24 9" the last two are a pair or further columns. Only the count can tell, so such
     * numbers wait here, m/z and intensity in turn. */
    kj_entries doubtful;
} msp_state;

static const char *peak_count_of(const char *line) {
    const char *value = kj_text_value_of(line, "num peaks", ':');
    return value ? value : kj_text_value_of(line, "num peaks", '=');
}

static bool claims_line(const char *line) {
    return peak_count_of(line) != NULL;
}

static bool end_record(kj_reader *reader, msp_state *state, bool last) {
    const kj_entries *doubtful = &state->doubtful;
    if (state->found + doubtful->count / 2 == state->declared)
        for (size_t i = 0; i < doubtful->count; i += 2, state->found++)
            if (!kj_reader_add_peak(reader, doubtful->items[i].value, doubtful->items[i + 1].value))
                return false;
    /* Libraries are huge, and are often passed around as their first so many lines. */
    if (last && state->found < state->declared && reader->summary.rows > reader->first_row)
        reader->summary.cut_spectra++;
    else if (state->found != state->declared)
        return kj_fail_at(reader->error, reader->name, state->count_line,
                          "Num Peaks is %" PRIu64 ", but %" PRIu64 " peaks follow", state->declared,
                          state->found);
    state->doubtful.count = 0;
    *state = (msp_state){.doubtful = state->doubtful};
    return kj_reader_end_row(reader);
}

/* Whether the text is like "12,5;": no intensity could follow, so the comma parts a pair. */
static bool is_comma_pair(const char *text) {
    const char *comma = text + strspn(text, "0123456789.");
    return *comma == ',' && strchr(";)]}", comma[1 + strspn(comma + 1, "0123456789.")]);
}

static bool read_pair(kj_reader *reader, msp_state *state, const char **text) {
    const char *start = *text;
    double mz;
    double intensity;
    if (is_comma_pair(start) && !reader->decimal_comma)
        *text = kj_number_scan(start, '.', &mz);
    else if (!kj_text_mz(reader, text, &mz))
        return false;
    size_t gap = *text ? strspn(*text, " \t,:") : 0;
    if (gap == 0)
        return kj_text_fail_expected(reader, "an m/z and an intensity", start);
    const char *second = *text += gap;
    if (!kj_text_number(reader, text, "an intensity", &intensity))
        return false;
    if (!strchr(BETWEEN_PAIRS "\"", **text))
        return kj_text_fail_expected(reader, "an intensity", second);
    state->found++;
    return kj_reader_add_peak(reader, mz, intensity);
}

/* Keeps `text` if it is nothing but an even count of numbers. */
static bool keep_doubtful(kj_reader *reader, msp_state *state, const char *text) {
    kj_entries *doubtful = &state->doubtful;
    size_t before = doubtful->count;
    while (text && *text && doubtful->count / 2 < state->declared) {
        kj_entry number = {0};
        text = kj_number_scan(text, reader->decimal_comma ? ',' : '.', &number.value);
        text = text && kj_ends_word(*text) ? kj_skip_blanks(text) : NULL;
        if (text && !kj_entries_add(doubtful, number, reader->error))
            return false;
    }
    if (!text || *text || doubtful->count % 2)
        doubtful->count = before;
    return true;
}

static bool starts_pair(const char *text) {
    const char *gap = text + strspn(text, "0123456789.,eE+-");
    return kj_is_digit(*text) && (is_comma_pair(text) || kj_is_digit(gap[strspn(gap, " \t:")]));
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
        if (*text == '"') {
            text = strchrnul(text + 1, '"');
            text += *text == '"';
        } else {
            text += strcspn(text, BETWEEN_PAIRS "\"");
            adjacent = false;
        }
    }
    return text;
}

static bool read_peaks(kj_reader *reader, msp_state *state, const char *text) {
    if (state->count_line == 0)
        return kj_reader_fail(reader, "a peak comes before the record's Num Peaks line");
    for (text += strspn(text, BETWEEN_PAIRS); *text; text = find_next_pair(text))
        if (!read_pair(reader, state, &text) || !keep_doubtful(reader, state, kj_skip_blanks(text)))
            return false;
    return true;
}

static bool read_count(kj_reader *reader, msp_state *state, const char *text) {
    const char *end = kj_whole_scan(text, &state->declared);
    if (!end || !strchr(" \t;", *end))
        return kj_text_fail_expected(reader, "a count of peaks", text);
    if (state->declared > KJ_MOST_ROW_ENTRIES)
        return kj_reader_fail(reader, "Num Peaks claims %" PRIu64 ", over the limit of %d peaks",
                              state->declared, KJ_MOST_ROW_ENTRIES);
    state->count_line = reader->line;
    return read_peaks(reader, state, end);
}

static bool read_field(kj_reader *reader, msp_state *state, const char *line) {
    if (state->count_line && !strpbrk(line, ":="))
        return kj_text_fail_expected(reader, "a peak or 'Key: value'", line);
    const char *count = peak_count_of(line);
    const char *name = kj_text_value_of(line, "name", ':');
    bool before_peaks = state->found == 0 && state->declared > 0 && !count && !name;
    if (state->count_line && !before_peaks && !end_record(reader, state, false))
        return false;
    if (count)
        return read_count(reader, state, count);
    if (name && state->named)
        return kj_reader_fail(reader, "a new record begins, but the last has no Num Peaks line");
    state->named |= name != NULL;
    if (!name && !state->named)
        name = kj_text_value_of(line, "compound name", ':');
    if (name)
        kj_reader_set_title(reader, name);
    return true;
}

/* A key, or a comment that runs over its line, may start with a digit too. */
static bool is_peak_line(const msp_state *state, const char *line) {
    const char *start = line + strspn(line, BETWEEN_PAIRS);
    if (state->found < state->declared)
        return kj_text_starts_number(start);
    return starts_pair(start);
}

static bool read_records(kj_reader *reader, msp_state *state) {
    for (const char *line; kj_text_next_line(reader, &line);) {
        if (!line && state->count_line)
            return end_record(reader, state, true);
        if (!line)
            return !state->named ||
                   kj_reader_fail(reader, "the file ends in a record with no Num Peaks line");
        if (*line != '#' &&
            !(is_peak_line(state, line) ? read_peaks : read_field)(reader, state, line))
            break;
    }
    return false;
}

static bool read_msp(kj_reader *reader) {
    msp_state state = {0};
    bool ok = read_records(reader, &state);
    kj_entries_release(&state.doubtful);
    return ok;
}

const kj_file_format kj_format_msp = {
    .name = "MSP",
    .extensions = {".msp"},
    .spectra = true,
    .claims_line = claims_line,
    .read = read_msp,
};
