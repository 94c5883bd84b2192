/* Mascot generic format: KEY=value lines and peaks, between BEGIN IONS and END IONS. */
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/reading/peaks.h"
#include "datagen/reading/spectra.h"

typedef struct {
    uint64_t begin_line; /* of the open block, or 0 outside one */
    uint64_t count_line; /* of its Num Peaks, or 0 */
    uint64_t declared;
    uint64_t peaks_before; /* kj_reader_peaks_seen when it began */
    size_t name_rank;
    kj_spectrum_kind kind;
    kj_spectrum_kind global; /* what the file's own parameters state for every block */
    bool after_block;        /* until the parameters of a further file, where several were joined */
} mgf_state;

static bool is_comment(const char *line) {
    return *line == '#' || *line == ';' || *line == '!' || *line == '/';
}

static bool is_keyword(const char *line, const char *keyword) {
    const char *rest = kj_text_after(line, keyword);
    return rest && (!*rest || is_comment(rest));
}

static bool claims_line(const char *line) {
    return is_keyword(line, "begin ions");
}

static void read_parameter(kj_reader *reader, mgf_state *state, const char *line) {
    static const char *const names[] = {"scans", "compound name", "name", "title", NULL};
    kj_text_offer_title(reader, line, names, '=', &state->name_rank);
    kj_spectrum_kind_note(&state->kind, line, '=');
}

/* MS-DIAL writes MSP's count into each block. */
static bool read_count(kj_reader *reader, mgf_state *state, const char *line) {
    const char *count = kj_text_value_of(line, "num peaks", ':');
    state->count_line = reader->line;
    return (count && kj_whole_read(count, &state->declared)) ||
           kj_text_fail_expected(reader, "a peak, KEY=value or END IONS", line);
}

static void begin_block(kj_reader *reader, mgf_state *state) {
    *state = (mgf_state){reader->line, .peaks_before = kj_reader_peaks_seen(reader),
                         .kind = state->global, .global = state->global};
}

static bool end_block(kj_reader *reader, mgf_state *state) {
    uint64_t found = kj_reader_peaks_seen(reader) - state->peaks_before;
    if (state->count_line && found != state->declared)
        return kj_peaks_fail_count(reader, "Num Peaks", state->count_line, state->declared, found);
    state->begin_line = 0;
    state->after_block = true;
    return kj_end_spectrum(reader, state->kind);
}

static void read_global(mgf_state *state, const char *line) {
    if (state->after_block)
        *state = (mgf_state){0};
    kj_spectrum_kind_note(&state->global, line, '=');
}

static bool read_inside(kj_reader *reader, mgf_state *state, const char *line) {
    /* A key may start with a digit, and a peak's label may hold '='. */
    if (kj_text_starts_number(line) && line[strcspn(line, "= \t")] != '=')
        return kj_peaks_read(reader, line);
    if (is_keyword(line, "end ions"))
        return end_block(reader, state);
    if (claims_line(line))
        return kj_reader_fail(
            reader, "BEGIN IONS inside the block of line %" PRIu64 ", which has no END IONS",
            state->begin_line);
    if (!strchr(line, '='))
        return read_count(reader, state, line);
    read_parameter(reader, state, line);
    return true;
}

/* Mascot allows a peptide mass fingerprint, which is no spectrum, after the parameters. A block
 * whose first line is damaged still shows by its last. */
static bool read_outside(kj_reader *reader, mgf_state *state, const char *line) {
    if (claims_line(line))
        begin_block(reader, state);
    else if (is_keyword(line, "end ions"))
        return kj_reader_fail(reader, "END IONS without BEGIN IONS");
    else if (strchr(line, '='))
        read_global(state, line);
    else if (kj_text_after(line, "begin"))
        return kj_text_fail_expected(reader, "BEGIN IONS", line);
    else if (kj_text_starts_number(line) && state->after_block)
        return kj_reader_fail(reader, "a peak after END IONS, outside any block");
    return true;
}

static bool read_mgf(kj_reader *reader) {
    mgf_state state = {0};
    for (const char *line; kj_text_next_line(reader, &line);) {
        if (!line)
            return state.begin_line == 0 ||
                   kj_reader_fail(reader,
                                  "the file ends inside the block of line %" PRIu64
                                  ", which has no END IONS",
                                  state.begin_line);
        if (!is_comment(line) &&
            !(state.begin_line ? read_inside : read_outside)(reader, &state, line))
            break;
    }
    return false;
}

const kj_file_format kj_format_mgf = {
    .name = "MGF",
    .extensions = {".mgf"},
    .content = KJ_SPECTRA,
    .claims_line = claims_line,
    .read = read_mgf,
};
