/* Matrix Market: a banner, a line of sizes, then entries by coordinate or column by column. */
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/formats/parts/cells.h"
#include "datagen/reading/text.h"

typedef struct {
    bool dense, pattern;
    bool by_columns; /* which are then the rows that it gives */
    int mirror;      /* the factor of an entry's image across the diagonal: 1, -1, or 0 for none */
    uint64_t rows, columns, declared;
    uint64_t found;
    uint64_t row, column; /* where a dense matrix's next value goes */
    kj_sorter sorter;
} mtx_state;

static const char *after_banner(const char *line) {
    return *line == '%' ? kj_text_after(line + strspn(line, "% \t"), "matrixmarket") : NULL;
}

static bool claims_line(const char *line) {
    return after_banner(line) != NULL;
}

static bool take_word(const char **text, const char *word) {
    const char *rest = kj_text_after(*text, word);
    if (rest)
        *text = rest;
    return rest != NULL;
}

static bool read_banner(kj_reader *reader, mtx_state *state, const char *line) {
    const char *text = after_banner(line);
    if (!text)
        return kj_text_fail_expected(reader, "a %%MatrixMarket banner", line);
    if (!take_word(&text, "matrix"))
        return kj_text_fail_expected(reader, "'matrix'", text);
    state->dense = take_word(&text, "array");
    if (!state->dense && !take_word(&text, "coordinate"))
        return kj_text_fail_expected(reader, "'coordinate' or 'array'", text);
    if (take_word(&text, "complex"))
        return kj_reader_fail(reader, "complex values cannot be joined; save a real matrix");
    state->pattern = !state->dense && take_word(&text, "pattern");
    if (!state->pattern && !take_word(&text, "real") && !take_word(&text, "double") &&
        !take_word(&text, "float") && !take_word(&text, "integer") &&
        !take_word(&text, "unsigned-integer"))
        return kj_text_fail_expected(reader, "'real', 'integer' or (by coordinate) 'pattern'",
                                     text);
    if (take_word(&text, "symmetric") || take_word(&text, "hermitian"))
        state->mirror = 1;
    else if (take_word(&text, "skew-symmetric"))
        state->mirror = -1;
    else if (*text && !take_word(&text, "general"))
        return kj_text_fail_expected(reader, "'general', 'symmetric' or 'skew-symmetric'", text);
    return true;
}

static bool take_whole(const char **text, uint64_t *value) {
    const char *end = kj_whole_scan(*text + (**text == '+'), value);
    if (!end || !kj_ends_word(*end))
        return false;
    *text = kj_skip_blanks(end);
    return true;
}

static bool ends_entry(char c) {
    return c == '\0' || c == '%';
}

/* A symmetric dense matrix stores each column from the diagonal down, a skew one from below it. */
static uint64_t first_stored_row(const mtx_state *state) {
    return state->mirror == 0 ? 0 : state->column + (state->mirror < 0);
}

static uint64_t rows_given(const mtx_state *state) {
    return state->by_columns ? state->columns : state->rows;
}

static bool read_sizes(kj_reader *reader, mtx_state *state, const char *line) {
    const char *text = line;
    if (!take_whole(&text, &state->rows) || !take_whole(&text, &state->columns) ||
        (!state->dense && !take_whole(&text, &state->declared)) || !ends_entry(*text))
        return kj_text_fail_expected(reader,
                                     state->dense ? "counts of rows and columns"
                                                  : "counts of rows, columns and entries",
                                     line);
    if (state->mirror && state->rows != state->columns)
        return kj_reader_fail(reader, "a symmetric matrix must be square");
    if (state->dense) {
        if (__builtin_mul_overflow(state->rows, state->columns, &state->declared))
            return kj_reader_fail(reader, "the header claims more entries than any file can hold");
        if (state->mirror)
            state->declared =
                (state->declared - state->rows) / 2 + (state->mirror > 0 ? state->rows : 0);
        state->row = first_stored_row(state);
    }
    if (reader->cells) {
        if (!kj_cells_fit(reader->cells, reader, state->rows, state->columns, &state->by_columns))
            return false;
        state->sorter.namer = kj_cells_namer(reader->cells);
    }
    return kj_reader_declare(reader, rows_given(state),
                             state->by_columns ? state->rows : state->columns, state->declared);
}

static bool add_entry(kj_reader *reader, mtx_state *state, uint64_t row, uint64_t column,
                      double value) {
    if (state->found++ == state->declared)
        return kj_reader_fail(reader, "more entries than the %" PRIu64 " that the header declares",
                              state->declared);
    if (state->dense && value == 0)
        return true;
    uint64_t id = state->by_columns ? column : row;
    uint64_t dimension = state->by_columns ? row : column;
    return kj_sorter_add(&state->sorter, id, dimension, value) &&
           (state->mirror == 0 || row == column ||
            kj_sorter_add(&state->sorter, dimension, id, state->mirror * value));
}

static bool take_value(kj_reader *reader, const char **text, double *value) {
    const char *start = *text;
    if (!kj_text_number(reader, text, "a weight", value))
        return false;
    if (!kj_ends_word(**text))
        return kj_text_fail_expected(reader, "a weight", start);
    *text = kj_skip_blanks(*text);
    return true;
}

static bool read_dense_line(kj_reader *reader, mtx_state *state, const char *text) {
    while (!ends_entry(*text)) {
        double value;
        if (!take_value(reader, &text, &value) ||
            !add_entry(reader, state, state->row, state->column, value))
            return false;
        if (++state->row == state->rows) {
            state->column++;
            state->row = first_stored_row(state);
        }
    }
    return true;
}

static bool read_coordinate_line(kj_reader *reader, mtx_state *state, const char *line) {
    const char *text = line;
    uint64_t row;
    uint64_t column;
    double value = 1;
    if (!take_whole(&text, &row) || !take_whole(&text, &column))
        return kj_text_fail_expected(reader, "a row and a column number", line);
    if (!state->pattern && !take_value(reader, &text, &value))
        return false;
    if (!ends_entry(*text))
        return kj_text_fail_expected(reader, "the end of the entry", text);
    if (row == 0 || row > state->rows || column == 0 || column > state->columns)
        return kj_reader_fail(reader,
                              "entry (%" PRIu64 ", %" PRIu64 ") lies outside the %" PRIu64
                              " x %" PRIu64 " matrix, whose indices start at 1",
                              row, column, state->rows, state->columns);
    return add_entry(reader, state, row - 1, column - 1, value);
}

static bool next_content(kj_reader *reader, const char **line) {
    while (kj_text_next_line(reader, line))
        if (!*line || **line != '%')
            return true;
    return false;
}

static bool read_header(kj_reader *reader, mtx_state *state) {
    const char *line;
    do
        if (!kj_text_next_line(reader, &line))
            return false;
    while (line && !claims_line(line) && !kj_text_starts_number(line));
    return read_banner(reader, state, line ? line : "") && next_content(reader, &line) &&
           read_sizes(reader, state, line ? line : "");
}

static bool read_entries(kj_reader *reader, mtx_state *state) {
    for (const char *line; next_content(reader, &line);) {
        if (!line)
            return state->found == state->declared ||
                   kj_reader_fail(reader,
                                  "the file ends after %" PRIu64 " of the %" PRIu64
                                  " entries that the header declares",
                                  state->found, state->declared);
        if (!(state->dense ? read_dense_line : read_coordinate_line)(reader, state, line))
            break;
    }
    return false;
}

static bool read_mtx(kj_reader *reader) {
    mtx_state state = {.sorter = kj_sorter_make(reader)};
    bool ok = read_header(reader, &state) && read_entries(reader, &state) &&
              kj_sorter_finish(&state.sorter, rows_given(&state));
    kj_sorter_release(&state.sorter);
    return ok;
}

const kj_file_format kj_format_mtx = {
    .name = "Matrix Market",
    .extensions = {".mtx", ".mm"},
    .claims_line = claims_line,
    .read = read_mtx,
};
