#include "datagen/reading/text.h"

#include <string.h>

#include "datagen/bytes/wide.h"

enum { LONGEST_QUOTE = 40, END_OF_DOS_FILE = 0x1A };

/* Buffers a whole line and the byte after its first end mark, which may be the LF of a CRLF. */
static bool measure_line(kj_reader *reader, size_t *length) {
    kj_input *input = reader->input;
    for (*length = 0;;) {
        if (!kj_input_want(input, *length + 2, reader->error))
            return false;
        *length += strcspn(input->next + *length, "\r\n");
        size_t available = kj_input_available(input);
        if (*length > KJ_MIB(KJ_MOST_LINE_MIB))
            return kj_reader_fail(reader, "the line is over the length limit of %d MiB",
                                  KJ_MOST_LINE_MIB);
        if (*length < available && input->next[*length] == '\0')
            return kj_reader_fail(reader, "a zero byte in text: the file is damaged, binary, or "
                                          "UTF-16 without a byte-order mark");
        if (*length + 2 <= available || input->ended)
            return true;
    }
}

static bool is_page_mark(char c) {
    return c == '\f' || c == '\v' || c == END_OF_DOS_FILE;
}

const char *kj_skip_line_start(const char *line) {
    for (;;) {
        line = kj_skip_blanks(line);
        if (is_page_mark(*line))
            line++;
        else if (*line == *KJ_UTF8_MARK && strncmp(line, KJ_UTF8_MARK, 3) == 0)
            line += 3;
        else
            return line;
    }
}

static size_t trimmed_length(const char *line, size_t length) {
    const char *end = kj_before_blanks(line, line + length);
    while (end > line && is_page_mark(end[-1]))
        end = kj_before_blanks(line, end - 1);
    return (size_t)(end - line);
}

bool kj_text_next_line(kj_reader *reader, const char **line) {
    kj_input *input = reader->input;
    for (*line = NULL; !*line;) {
        size_t length;
        reader->line++;
        if (!measure_line(reader, &length))
            return false;
        if (kj_input_available(input) == 0) {
            reader->line--;
            break;
        }
        char *start = input->next;
        char *end = start + length;
        input->next = end + (end < input->end) + (end[0] == '\r' && end[1] == '\n');
        start[trimmed_length(start, length)] = '\0';
        const char *first = kj_skip_line_start(start);
        *line = *first ? first : NULL;
    }
    return true;
}

static char lower_case(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

const char *kj_text_after(const char *text, const char *words) {
    for (; *words; words++) {
        if (*words == ' ')
            text = kj_skip_blanks(text + strspn(text, " \t_"));
        else if (lower_case(*text++) != *words)
            return NULL;
    }
    return kj_skip_blanks(text);
}

const char *kj_text_value_of(const char *line, const char *key, char separator) {
    const char *rest = kj_text_after(line, key);
    return rest && *rest == separator ? kj_skip_blanks(rest + 1) : NULL;
}

void kj_text_offer_title(kj_reader *reader, const char *line, const char *const *keys,
                         char separator, size_t *rank) {
    for (size_t i = *rank; keys[i]; i++) {
        const char *value = kj_text_value_of(line, keys[i], separator);
        if (value && *value) {
            kj_reader_set_title(reader, value);
            *rank = i + 1;
        }
    }
}

bool kj_text_starts_number(const char *text) {
    double value;
    const char *end = kj_number_scan(text, '.', &value);
    return end && (lower_case(*text) < 'a' || kj_ends_word(*end));
}

void kj_text_set_expected(kj_reader *reader, const char *what, const char *text) {
    size_t length = strnlen(text, LONGEST_QUOTE);
    while (length > 0 && (text[length] & 0xC0) == 0x80)
        length--;
    if (length == 0)
        kj_reader_fail(reader, "expected %s, found the end of the line", what);
    else
        kj_reader_fail(reader, "expected %s, found '%.*s%s'", what, (int)length, text,
                       text[length] ? "..." : "");
}

/* Decimal points and decimal commas. Only a number of the shape 1,234 or 1.234 can be read two
 * ways; any other shows which mark the file uses. */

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
