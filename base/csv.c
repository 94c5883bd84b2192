#include "base/csv.h"

#include <string.h>

#include "base/io.h"
#include "base/memory.h"

#define DIGITS "0123456789"
#define LARGEST_FILE ((size_t)1 << 30)

static bool is_negative_number(const char *text) {
    if (*text++ != '-' || strspn(text, DIGITS) == 0)
        return false;
    text += strspn(text, DIGITS);
    if (*text == '.')
        text += 1 + strspn(text + 1, DIGITS);
    if (*text == 'e' || *text == 'E') {
        text += text[1] == '-' || text[1] == '+' ? 2 : 1;
        if (strspn(text, DIGITS) == 0)
            return false;
        text += strspn(text, DIGITS);
    }
    return *text == '\0';
}

/* Some spreadsheets trim spaces before they look for a formula, and TSV has spaces for control
 * characters. */
static bool needs_apostrophe(const char *text) {
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (strchr("=+-@'\t\r\n", *c))
            return !is_negative_number(text);
        if (*c > ' ' && *c != 0x7F)
            break;
    }
    return false;
}

void kj_table_write_cell(FILE *stream, char separator, const char *text) {
    if (!text)
        return;
    bool tsv = separator == '\t';
    /* Semicolons and tabs part cells in some countries' spreadsheets. */
    bool quoted = !tsv && strpbrk(text, ",\"\r\n;\t");
    if (quoted)
        putc_unlocked('"', stream);
    if (needs_apostrophe(text))
        putc_unlocked('\'', stream);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '"')
            fputs_unlocked(tsv ? "'" : "\"\"", stream);
        else
            putc_unlocked(tsv && (*c < ' ' || *c == 0x7F) ? ' ' : *c, stream);
    }
    if (quoted)
        putc_unlocked('"', stream);
}

void kj_csv_write_cell(FILE *stream, const char *text) {
    kj_table_write_cell(stream, ',', text);
}

void kj_csv_write_row(FILE *stream, const char *const *cells, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            fputc(',', stream);
        kj_csv_write_cell(stream, cells[i]);
    }
    if (count == 1 && (!cells[0] || !*cells[0]))
        fputs("\"\"", stream); /* a blank line would be no row */
    fputc('\n', stream);
}

typedef struct {
    const char *path;
    char *at, *end; /* what is left of the text */
    uint64_t line;
    size_t cell_count, cell_capacity, line_capacity;
} csv_parser;

typedef enum { AT_COMMA, AT_NEWLINE, AT_END, AT_END_IN_QUOTES, AT_STRAY_TEXT, AT_NUL } cell_ending;

/* Moves the text between the quotes to `*out`. False if they never close. */
static bool take_quoted(csv_parser *parser, char **out) {
    for (parser->at++; *parser->at; parser->at++) {
        if (*parser->at == '"' && *++parser->at != '"')
            return true;
        parser->line += *parser->at == '\n';
        *(*out)++ = *parser->at;
    }
    return false;
}

/* Turns the next cell into a string where it lies, and steps over what ends it. */
static cell_ending take_cell(csv_parser *parser) {
    char *out = parser->at;
    if (*parser->at != '"')
        out = parser->at += strcspn(parser->at, ",\r\n");
    else if (!take_quoted(parser, &out) && parser->at == parser->end)
        return AT_END_IN_QUOTES;
    if (parser->at[0] == '\r' && parser->at[1] == '\n')
        parser->at++;
    char after = *parser->at;
    *out = '\0';
    if (parser->at == parser->end)
        return AT_END;
    parser->at++;
    if (after == '\n' || after == '\r') {
        parser->line++;
        return AT_NEWLINE;
    }
    return after == ',' ? AT_COMMA : after ? AT_STRAY_TEXT : AT_NUL;
}

static bool take_row(csv_parser *parser, kj_csv *csv, cell_ending *ending, kj_error *error) {
    do {
        if (!kj_reserve(&csv->cells, &parser->cell_capacity, parser->cell_count + 1,
                        sizeof *csv->cells, error))
            return false;
        const char *cell = parser->at;
        *ending = take_cell(parser);
        csv->cells[parser->cell_count++] = cell + (*cell == '\'' && needs_apostrophe(cell + 1));
    } while (*ending == AT_COMMA);
    if (*ending == AT_STRAY_TEXT)
        return kj_fail_at(error, parser->path, parser->line, "text follows a closing quote");
    if (*ending == AT_NUL)
        return kj_fail_at(error, parser->path, parser->line, "a NUL byte: this is not CSV text");
    return true;
}

static bool keep_row(csv_parser *parser, kj_csv *csv, uint64_t line, kj_error *error) {
    csv->whole_bytes = (size_t)(parser->at - csv->text);
    if (csv->column_count == 0) {
        csv->column_count = parser->cell_count;
        return true;
    }
    size_t width = parser->cell_count - (csv->row_count + 1) * csv->column_count;
    if (width != csv->column_count)
        return kj_fail_at(error, parser->path, line,
                          "the row has %zu cells, but the header has %zu", width,
                          csv->column_count);
    if (!kj_reserve(&csv->lines, &parser->line_capacity, csv->row_count + 1, sizeof *csv->lines,
                    error))
        return false;
    csv->lines[csv->row_count++] = line;
    return true;
}

static bool take_rows(csv_parser *parser, kj_csv_kind kind, kj_csv *csv, kj_error *error) {
    while (parser->at < parser->end) {
        if (*parser->at == '\n' || *parser->at == '\r') {
            parser->line += *parser->at++ == '\n';
            continue;
        }
        uint64_t line = parser->line;
        cell_ending ending;
        if (!take_row(parser, csv, &ending, error))
            return false;
        if (kind == KJ_CSV_LOG && ending != AT_NEWLINE)
            return true;
        if (ending == AT_END_IN_QUOTES)
            return kj_fail_at(error, parser->path, line, "a quote is never closed");
        if (!keep_row(parser, csv, line, error))
            return false;
    }
    return true;
}

bool kj_csv_read(const char *path, kj_csv_kind kind, kj_csv *csv, kj_error *error) {
    size_t size = 0;
    *csv = (kj_csv){.text = kj_read_file(path, LARGEST_FILE, &size, error)};
    if (!csv->text)
        return false;
    csv_parser parser = {.path = path, .at = csv->text, .end = csv->text + size, .line = 1};
    if (strncmp(parser.at, "\xEF\xBB\xBF", 3) == 0)
        parser.at += 3;
    if (take_rows(&parser, kind, csv, error))
        return true;
    kj_csv_free(csv);
    return false;
}

void kj_csv_free(kj_csv *csv) {
    free(csv->cells);
    free(csv->lines);
    free(csv->text);
    *csv = (kj_csv){0};
}

size_t kj_csv_column(const kj_csv *csv, const char *name) {
    for (size_t column = 0; column < csv->column_count; column++)
        if (strcmp(csv->cells[column], name) == 0)
            return column;
    return KJ_CSV_NO_COLUMN;
}

const char *kj_csv_cell(const kj_csv *csv, size_t row, size_t column) {
    return column == KJ_CSV_NO_COLUMN ? "" : csv->cells[(row + 1) * csv->column_count + column];
}
