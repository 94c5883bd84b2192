/* Decimal points and decimal commas. Only a number of the shape 1,234 or 1.234 can be read two
 * ways; any other shows which mark the file uses. */
#include <string.h>

#include "datagen/reading/text.h"

static size_t count_digits(const char *text) {
    size_t count = 0;
    while (kj_is_digit(text[count]))
        count++;
    return count;
}

/* The mark after the `whole` digits that `digits` starts with, or 0. */
static char mark_of(const char *digits, size_t whole) {
    char mark = digits[whole];
    return (char)((mark == '.' || mark == ',') && kj_is_digit(digits[whole + 1]) ? mark : 0);
}

static bool may_group_thousands(const char *digits, size_t whole, size_t most_whole) {
    return whole >= 1 && whole <= most_whole && digits[0] != '0' &&
           count_digits(digits + whole + 1) == 3 && (digits[whole + 4] | ' ') != 'e';
}

/* Whether the next telling value in [text, end) has a comma. The first word of a line may be a list
 * of labels, and a line with other words may be a title, so neither tells. */
static bool comma_comes_next(const char *text, const char *end) {
    for (const char *c = text; c < end; c++) {
        if (*c == '#' || *c == '%' || *c == '"' || (*c >= 'A' && (*c | ' ') != 'e'))
            c += strcspn(c, "\r\n");
        if (c >= end || (!kj_is_blank(*c) && *c != ':'))
            continue;
        const char *digits = c + 1 + (c[1] == '-');
        size_t whole = count_digits(digits);
        char mark = mark_of(digits, whole);
        if (mark == '.' || (mark == ',' && !may_group_thousands(digits, whole, 3)))
            return mark == ',';
    }
    return false;
}

static bool read_marked(kj_reader *reader, const char **text, const char *what, size_t most_whole,
                        double *value) {
    const char *digits = *text + (**text == '-' || **text == '+');
    size_t whole = count_digits(digits);
    char mark = mark_of(digits, whole);
    const char *end = kj_number_scan(*text, mark == ',' ? ',' : '.', value);
    if (!end)
        return kj_text_fail_expected(reader, what, *text);
    if (mark && (mark == ',') != reader->decimal_comma) {
        if (may_group_thousands(digits, whole, most_whole) &&
            (mark == '.' || !comma_comes_next(end, reader->input->end)))
            return kj_reader_fail(reader,
                                  "'%.*s' is ambiguous: '%c' may mark decimals or thousands; write "
                                  "numbers with a decimal point and no grouping",
                                  (int)(end - *text), *text, mark);
        reader->decimal_comma = mark == ',';
    }
    if (mark && mark_of(end, 0) && (mark == ',' || *end == '.'))
        return kj_text_fail_expected(reader, "a number without grouped thousands", *text);
    *text = end;
    return true;
}

bool kj_text_number(kj_reader *reader, const char **text, const char *what, double *value) {
    return read_marked(reader, text, what, 3, value);
}

bool kj_text_mz(kj_reader *reader, const char **text, double *value) {
    return read_marked(reader, text, "an m/z", 1, value);
}
