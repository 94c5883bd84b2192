/* Lines, words and numbers of the text formats. */
#ifndef KJ_READING_TEXT_H
#define KJ_READING_TEXT_H

#include <string.h>

#include "base/number.h"
#include "datagen/reading/reader.h"

/* Gives the next line that is not blank, trimmed, or NULL at the end. It lasts until the next
 * read. Lines end in LF, CRLF or CR. */
bool kj_text_next_line(kj_reader *reader, const char **line);

typedef struct {
    const char *text; /* without a zero byte; need not be terminated */
    size_t length;
} kj_chars;

static inline bool kj_same_chars(kj_chars a, kj_chars b) {
    return a.length == b.length && (a.length == 0 || memcmp(a.text, b.text, a.length) == 0);
}

static inline bool kj_is_blank(char c) {
    return c == ' ' || c == '\t';
}

/* Text that was pasted from a page has no-break spaces where spaces belong. */
#define KJ_NO_BREAK_SPACE "\xC2\xA0"

/* The bytes of the blank that `text` starts with, or 0. */
static inline size_t kj_blank_size(const char *text) {
    if (kj_is_blank(*text))
        return 1;
    return text[0] == KJ_NO_BREAK_SPACE[0] && text[1] == KJ_NO_BREAK_SPACE[1] ? 2 : 0;
}

static inline const char *kj_skip_blanks(const char *text) {
    for (size_t size; (size = kj_blank_size(text)) > 0;)
        text += size;
    return text;
}

/* Where the blanks start that the text from `start` to `end` ends with. */
static inline const char *kj_before_blanks(const char *start, const char *end) {
    while (end > start) {
        size_t size = kj_is_blank(end[-1])                             ? 1
                      : end - start > 1 && kj_blank_size(end - 2) == 2 ? 2
                                                                       : 0;
        if (size == 0)
            break;
        end -= size;
    }
    return end;
}

/* Past the indent, and the byte-order mark that a file keeps when cat joins it to another. */
const char *kj_skip_line_start(const char *line);

static inline bool kj_ends_word(char c) {
    return c == '\0' || kj_is_blank(c);
}

/* If `text` starts with `words` in any case, what follows them and any blanks; otherwise NULL.
 * `words` is in lower case, and a space in it stands for any blanks or underscores, or none. */
const char *kj_text_after(const char *text, const char *words);

/* The value of a line `key separator value`, or NULL if the line is not that. */
const char *kj_text_value_of(const char *line, const char *key, char separator);

/* Takes the line's value as the row's title if its key stands later in `keys`, which ends with
 * NULL, than any key before it did. `*rank` is 0 at the start of a row. */
void kj_text_offer_title(kj_reader *reader, const char *line, const char *const *keys,
                         char separator, size_t *rank);

/* Whether `text` starts with a number, which may be "nan" but not the start of "nano". */
bool kj_text_starts_number(const char *text);

/* Reads a number with a decimal point or comma, and moves `*text` past it. "1,234" is refused
 * unless the file shows what its commas mean. `what` names the number in messages. */
bool kj_text_number(kj_reader *reader, const char **text, const char *what, double *value);

/* The same for an m/z, where 200,125 cannot mean thousands. */
bool kj_text_mz(kj_reader *reader, const char **text, double *value);

/* Sets "expected WHAT, found 'TEXT'". */
void kj_text_set_expected(kj_reader *reader, const char *what, const char *text);
#define kj_text_fail_expected(reader, what, text)                                                  \
    (kj_text_set_expected(reader, what, text), kj_failed())

#endif
