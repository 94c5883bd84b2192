/* CSV (RFC 4180) and TSV in which text stays text.
 *
 * A spreadsheet runs a cell that starts with = + - or @, so such a cell is written after an
 * apostrophe, unless it is a plain number. So is a cell that starts with an apostrophe, a tab or a
 * line end. Reading takes that apostrophe off again, so every text comes back as it was.
 *
 * The reading is ours, since resuming a sweep must know at which byte its last whole row ends. */
#ifndef KJ_BASE_CSV_H
#define KJ_BASE_CSV_H

#include <stdio.h>

#include "base/error.h"

/* Writes one cell of a table whose `separator` is a comma or a tab, without that separator; NULL is
 * an empty cell. The caller checks the stream. Readers of TSV disagree about quoting and escapes,
 * so there a control character becomes a space, and a double quote a single one. */
void kj_table_write_cell(FILE *stream, char separator, const char *text);

/* The same for CSV. */
void kj_csv_write_cell(FILE *stream, const char *text);

/* Writes cells with commas between them, and a newline. */
void kj_csv_write_row(FILE *stream, const char *const *cells, size_t count);

/* A file with a header, all of whose rows are as wide as that. */
typedef struct {
    size_t column_count;
    size_t row_count;   /* without the header */
    const char **cells; /* the header, then row after row */
    uint64_t *lines;    /* the line on which each row starts */
    size_t whole_bytes; /* of the file, up to the end of the last row that was read */
    char *text;         /* holds the cells */
} kj_csv;

typedef enum {
    KJ_CSV_WHOLE, /* the last row needs no newline */
    KJ_CSV_LOG,   /* a last row without its newline was torn by a crash, and is left out */
} kj_csv_kind;

/* An empty file has no columns. On failure there is nothing to free. */
bool kj_csv_read(const char *path, kj_csv_kind kind, kj_csv *csv, kj_error *error);
void kj_csv_free(kj_csv *csv);

#define KJ_CSV_NO_COLUMN SIZE_MAX

size_t kj_csv_column(const kj_csv *csv, const char *name);

/* Rows count from 0, after the header. KJ_CSV_NO_COLUMN gives "". */
const char *kj_csv_cell(const kj_csv *csv, size_t row, size_t column);

#endif
