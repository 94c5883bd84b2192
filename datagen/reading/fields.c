#include "datagen/reading/fields.h"

static bool ends_line(char c) {
    return c == '\n' || c == '\r' || c == '\0';
}

static bool is_separator(const char *c, char separator) {
    return separator == ' ' ? kj_is_blank(*c) : *c == separator && (*c != ':' || c[1] == ':');
}

static const char *skip_padding(const char *c, char separator) {
    for (size_t size; (size = kj_blank_size(c)) > 0 && (*c != '\t' || separator != '\t');)
        c += size;
    return c;
}

/* Returns what follows the closing quote, or NULL if the field is not in quotes from end to end. */
static const char *take_quoted(const char *start, char separator, kj_chars *cell, bool *closed) {
    const char *c = start + 1;
    for (; !ends_line(*c) && (*c != '"' || c[1] == '"'); c++)
        c += *c == '"';
    /* Tabs and blanks are often written without any quoting. */
    *closed &= *c == '"' || kj_is_blank(separator);
    if (*c != '"')
        return NULL;
    *cell = (kj_chars){start + 1, (size_t)(c - start - 1)};
    const char *next = separator == ' ' ? c + 1 : skip_padding(c + 1, separator);
    return ends_line(*next) || is_separator(next, separator) ? next : NULL;
}

static const char *take_plain(const char *start, char separator, kj_chars *cell) {
    const char *c = start;
    while (!ends_line(*c) && !is_separator(c, separator))
        c++;
    *cell = (kj_chars){start, (size_t)(kj_before_blanks(start, c) - start)};
    return c;
}

void kj_split_fields(const char *line, char separator, kj_fields *fields) {
    fields->count = 0;
    fields->quotes_closed = true;
    for (const char *c = line;; c += 1 + (separator == ':')) {
        const char *start = skip_padding(c, separator);
        if (separator == ' ' && ends_line(*start))
            return;
        kj_chars *cell = &fields->cells[KJ_MIN(fields->count, KJ_MOST_COLUMNS - 1U)];
        fields->count++;
        c = *start == '"' ? take_quoted(start, separator, cell, &fields->quotes_closed) : NULL;
        if (!c)
            c = take_plain(
                start, separator == ' ' && fields->count == 3 && *start == '{' ? '\n' : separator,
                cell);
        if (ends_line(*c))
            return;
    }
}
