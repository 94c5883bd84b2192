/* The layout of a table of triples: what parts its fields, and which of them hold the row, the
 * dimension and the weight. It is worked out from the first lines. */
#ifndef KJ_FORMATS_PARTS_TABLE_H
#define KJ_FORMATS_PARTS_TABLE_H

#include "datagen/reading/fields.h"

enum { KJ_NO_COLUMN = KJ_MOST_COLUMNS };

/* Gives a trimmed line back its tabs, which may part empty fields. `start` is that of its buffer.
 */
const char *kj_with_leading_tabs(const char *start, const char *line);

typedef struct {
    char separator;
    size_t columns;
    size_t keys[2];    /* the columns of the row and of the dimension */
    bool whole[2];     /* whether those hold only whole numbers, so that 7.0 stands for 7 */
    size_t weight;     /* or KJ_NO_COLUMN */
    size_t titles;     /* lines before the table, not counting those that kj_is_table_line denies */
    bool attributes;   /* whether NetworkX's {'weight': 4, ...} follows the keys */
    bool header;       /* whether the next line names the columns */
    bool plain;        /* whether it is a table of triples by its content alone */
    const char *fault; /* why it cannot be read, or NULL */
} kj_table;

/* `text` is the start of a file. Unless it is `whole`, its last line may be cut. */
kj_table kj_table_of(const char *text, bool whole);

/* False for a comment, and for a line of empty fields. */
bool kj_is_table_line(const kj_table *table, const char *line, const kj_fields *fields);

#endif
