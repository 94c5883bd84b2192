/* Splits a line of a table into its fields, where they lie. */
#ifndef KJ_DATAGEN_READING_FIELDS_H
#define KJ_DATAGEN_READING_FIELDS_H

#include "datagen/reading/text.h"

enum { KJ_MOST_COLUMNS = 64 };

typedef struct {
    size_t count; /* which may be more than are kept */
    kj_chars
        cells[KJ_MOST_COLUMNS]; /* trimmed, and inside any quotes; a quote in one stays doubled */
    bool quotes_closed;
} kj_fields;

/* Between blanks, a third field that opens a brace takes the rest of the line.
 * A line ends at CR, LF or a zero byte. The separator ' ' stands for any blanks, and ':' for "::".
 */
void kj_split_fields(const char *line, char separator, kj_fields *fields);

#endif
