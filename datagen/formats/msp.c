/* NIST's MSP and its kin, SpectraST's .sptxt and MS-FINDER's .mat: `Key: value` lines in any order,
 * and a list of peaks. In a .mat file a record has several lists, each after an MSTYPE line.
 *
 * Nothing marks the end of a record. Fields that follow a list directly are its own if a blank line
 * or the file's end comes next and they repeat none that it has; otherwise they open the next. */
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/formats/parts/msp_peaks.h"
#include "datagen/reading/precursors.h"
#include "datagen/reading/spectra.h"
#include "datagen/reading/text.h"

enum { LONGEST_WRAPPED_TEXT = KJ_CHUNK / 2 };

/* The keys that a list has once. Of the names, the higher counts. */
enum { COMPOUND_NAME = 1, NAME = 2, ANY_NAME = COMPOUND_NAME | NAME, MSTYPE = 4 };

typedef struct {
    bool any;
    unsigned keys;
    kj_spectrum_kind kind;
    char title[KJ_MOST_NAME_BYTES + 1];
} fields;

typedef struct {
    kj_msp_peaks peaks;
    fields own;         /* of the open list */
    fields later;       /* since its peaks ended */
    bool parted;        /* whether a blank line has come since then */
    bool after_blank;   /* whether one stands before the current line */
    bool counts_given;  /* whether the file has had a Num Peaks line */
    uint64_t lists;     /* ended so far */
    uint64_t last_line; /* that was not blank */
} msp_state;

static const char *peak_count_of(const char *line) {
    const char *value = kj_text_value_of(line, "num peaks", ':');
    return value ? value : kj_text_value_of(line, "num peaks", '=');
}

static unsigned key_of(const char *line, const char **value) {
    static const char *const keys[] = {"compound name", "name", "ms type"};
    for (unsigned i = 0; i < KJ_COUNT_OF(keys); i++) {
        *value = kj_text_value_of(line, keys[i], ':');
        if (*value)
            return 1U << i;
    }
    return 0;
}

static bool claims_line(const char *line) {
    return peak_count_of(line) != NULL;
}

static bool is_name(const char *line) {
    const char *value;
    return key_of(line, &value) & ANY_NAME;
}

static bool suggests_text(const char *text) {
    text = kj_find_line(text, is_name);
    return text && kj_find_line(text, kj_msp_is_peak_line);
}

static void clear_fields(fields *set) {
    set->any = false;
    set->keys = 0;
    set->kind = (kj_spectrum_kind){0};
    set->title[0] = '\0';
}

static void take_later_fields(msp_state *state) {
    fields *own = &state->own;
    const fields *later = &state->later;
    if ((later->keys & ANY_NAME) > (own->keys & ANY_NAME))
        kj_copy_title(own->title, later->title);
    own->keys |= later->keys;
    own->kind.level = own->kind.level ? own->kind.level : later->kind.level;
    own->kind.profile |= later->kind.profile;
    kj_origin_complete(&own->kind.origin, &later->kind.origin);
    clear_fields(&state->later);
}

static bool has_list(const msp_state *state) {
    return state->peaks.first_line || (state->peaks.count_line && state->peaks.declared == 0);
}

static bool end_list(kj_reader *reader, msp_state *state, bool last) {
    fields *own = &state->own;
    if (!state->peaks.count_line && !(own->keys & ANY_NAME) && !*own->title)
        return kj_fail_at(reader->error, reader->name, state->peaks.first_line,
                          "a peak comes before the record's Name or Num Peaks line");
    /* Libraries are huge, and are often passed around as their first so many lines. */
    bool cut = false;
    if (!kj_msp_peaks_finish(reader, &state->peaks, last && state->lists > 0 ? &cut : NULL))
        return false;
    reader->summary.cut_spectra += cut && kj_level_is_wanted(reader, own->kind.level);
    kj_reader_set_title(reader, own->title);
    if (!kj_end_spectrum(reader, own->kind))
        return false;
    state->lists++;
    state->parted = false;
    /* A further list of a .mat record keeps the record's name and precursor. */
    if (!(own->keys & state->later.keys & MSTYPE)) {
        own->title[0] = '\0';
        own->kind.origin = (kj_spectrum_origin){0};
    }
    kj_origin_complete(&state->later.kind.origin, &own->kind.origin);
    own->keys = 0;
    own->kind = (kj_spectrum_kind){0};
    take_later_fields(state);
    return true;
}

/* At a blank line or the file's end. */
static void part(msp_state *state) {
    const fields *own = &state->own;
    const fields *later = &state->later;
    bool repeats = (own->keys & later->keys) || (own->kind.level && later->kind.level);
    if (has_list(state) && !state->parted && !repeats)
        take_later_fields(state);
    state->parted = has_list(state);
}

static bool read_count(kj_reader *reader, msp_state *state, const char *count) {
    bool begins_list = state->peaks.count_line || state->parted || state->later.keys;
    state->counts_given = true;
    return (!begins_list || end_list(reader, state, false)) &&
           kj_msp_peaks_declare(reader, &state->peaks, count);
}

static bool read_peaks(kj_reader *reader, msp_state *state, const char *line) {
    const kj_msp_peaks *peaks = &state->peaks;
    if (peaks->first_line && peaks->first_line < peaks->count_line)
        return kj_fail_at(reader->error, reader->name, peaks->first_line,
                          "a peak comes before the record's Num Peaks line, and others after it");
    if (state->later.any && !end_list(reader, state, false))
        return false;
    state->parted = false;
    return kj_msp_peaks_add(reader, &state->peaks, line);
}

/* Where no record gives a count, a name with no peaks is an empty spectrum. */
static bool end_record_at_name(kj_reader *reader, msp_state *state, unsigned key) {
    if (state->peaks.count_line || has_list(state) || (state->after_blank && !state->counts_given))
        return end_list(reader, state, false);
    return key != NAME ||
           kj_reader_fail(reader, "a new record begins, but the last has no Num Peaks line");
}

static bool read_field(kj_reader *reader, msp_state *state, const char *line) {
    if ((state->peaks.count_line || has_list(state)) && !state->later.any && !strpbrk(line, ":="))
        return kj_text_fail_expected(reader, "a peak or 'Key: value'", line);
    const char *value;
    unsigned key = key_of(line, &value);
    while (key & ANY_NAME & (state->own.keys | state->later.keys)) {
        uint64_t lists = state->lists;
        if (!end_record_at_name(reader, state, key))
            return false;
        if (lists == state->lists)
            break;
    }
    fields *set = has_list(state) ? &state->later : &state->own;
    if (key & ANY_NAME && (key == NAME || !(set->keys & NAME)))
        kj_copy_title(set->title, value);
    set->any = true;
    set->keys |= key;
    kj_spectrum_kind_note(&set->kind, line, ':');
    return true;
}

/* A quote opens only at the start of a word: the one in 2"-O-glucoside is a double prime. */
static bool leaves_quote_open(const char *line, bool open) {
    for (const char *quote = line; (quote = strchr(quote, '"')); quote++)
        open = !open && (quote == line || strchr(" \t:=", quote[-1]));
    return open;
}

/* Whether the next quote closes one, within this record. Writers also cut long comments short. */
static bool quote_closes(char *text) {
    char *quote = text + strcspn(text, "\"");
    if (!*quote || quote - text > LONGEST_WRAPPED_TEXT || !strchr(" \t\r\n;", quote[1]))
        return false;
    while (quote > text && quote[-1] != '\n' && quote[-1] != '\r')
        quote--;
    char first = *quote;
    *quote = '\0'; /* ends the search before the closing line */
    bool within = !kj_find_line(text, claims_line) && !kj_find_line(text, is_name);
    *quote = first;
    return within;
}

/* Passes the lines that a quoted text runs over, since they may look like peaks or fields. */
static bool skip_wrapped_text(kj_reader *reader, const char *line) {
    for (bool open = leaves_quote_open(line, false); open; open = leaves_quote_open(line, true)) {
        if (!kj_input_want(reader->input, LONGEST_WRAPPED_TEXT + 2, reader->error))
            return false;
        if (!quote_closes(reader->input->next))
            break;
        do
            if (!kj_text_next_line(reader, &line))
                return false;
        while (line && !strchr(line, '"'));
        if (!line)
            break;
    }
    return true;
}

static bool read_line(kj_reader *reader, msp_state *state, const char *line) {
    state->after_blank = reader->line > state->last_line + 1;
    if (state->after_blank)
        part(state);
    if (*line == '#')
        return true;
    if (kj_msp_peaks_takes(&state->peaks, line))
        return read_peaks(reader, state, line);
    const char *count = peak_count_of(line);
    if (count)
        return read_count(reader, state, count);
    return read_field(reader, state, line) && skip_wrapped_text(reader, line);
}

static bool end_file(kj_reader *reader, msp_state *state) {
    part(state);
    if ((state->peaks.count_line || has_list(state)) && !end_list(reader, state, !state->later.any))
        return false;
    if (!(state->own.keys & (ANY_NAME | MSTYPE)))
        return true;
    if (state->counts_given || state->lists == 0)
        return kj_reader_fail(reader, "the file ends in a record with no Num Peaks line");
    return end_list(reader, state, false);
}

static bool read_records(kj_reader *reader, msp_state *state) {
    for (const char *line; kj_text_next_line(reader, &line); state->last_line = reader->line) {
        if (!line)
            return end_file(reader, state);
        if (!read_line(reader, state, line))
            break;
    }
    return false;
}

static bool read_msp(kj_reader *reader) {
    msp_state *state = kj_allocate(1, sizeof *state, reader->error);
    if (!state)
        return false;
    bool ok = read_records(reader, state);
    kj_msp_peaks_release(&state->peaks);
    free(state);
    return ok;
}

/* MATLAB has the extension .mat too, so such files are known only by their content. */
const kj_file_format kj_format_msp = {
    .name = "MSP",
    .extensions = {".msp", ".sptxt"},
    .content = KJ_SPECTRA,
    .claims_line = claims_line,
    .suggests_text = suggests_text,
    .read = read_msp,
};
