/* svmlight and LIBSVM: a row is a line of `labels [qid:n] index:value ... [# comment]`. */
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/reading/text.h"

static bool ends_row(char c) {
    return c == '\0' || c == '#';
}

/* Passes the labels, of which there may be none or a list, and any qid. NULL if they are wrong. */
static const char *skip_labels(const char *text) {
    while (text[strcspn(text, ": \t#")] != ':') {
        double label;
        text = kj_number_scan(text, '.', &label);
        if (!text || !(*text == ',' || *text == '#' || kj_ends_word(*text)))
            return NULL;
        bool listed = *text == ',';
        text = kj_skip_blanks(text + listed);
        if (!listed || ends_row(*text))
            break;
    }
    const char *query = kj_text_value_of(text, "qid", ':');
    return query ? kj_skip_blanks(query + strcspn(query, " \t#")) : text;
}

/* Reads "index:" and returns the start of the value, or NULL. */
static const char *scan_index(const char *text, uint64_t *index) {
    text = kj_whole_scan(text, index);
    if (text)
        text = kj_skip_blanks(text);
    return text && *text == ':' ? kj_skip_blanks(text + 1) : NULL;
}

static bool claims_line(const char *line) {
    uint64_t index;
    double value;
    const char *text = skip_labels(line);
    text = text ? scan_index(text, &index) : NULL;
    text = text ? kj_number_scan(text, '.', &value) : NULL;
    return text && *text != ':'; /* 12:30:05 is a time */
}

static bool read_feature(kj_reader *reader, const char **text) {
    const char *start = *text;
    uint64_t index;
    double weight;
    *text = scan_index(start, &index);
    if (!*text)
        return kj_text_fail_expected(reader, "index:value with a whole index from 0", start);
    if (!kj_text_number(reader, text, "a weight", &weight))
        return false;
    if (!kj_ends_word(**text) && **text != '#')
        return kj_text_fail_expected(reader, "index:value", start);
    uint32_t base = reader->source->preparation.index_base;
    if (index < base)
        return kj_reader_fail(reader, "index 0 occurs, so the index base cannot be 1");
    return kj_reader_add_entry(reader, index - base, weight);
}

static bool read_row(kj_reader *reader, const char *line) {
    const char *text = skip_labels(line);
    if (!text)
        return kj_text_fail_expected(reader, "a numeric label", line);
    for (; !ends_row(*text); text = kj_skip_blanks(text))
        if (!read_feature(reader, &text))
            return false;
    if (*text == '#')
        kj_reader_set_title(reader, kj_skip_blanks(text + 1));
    return kj_reader_end_row(reader);
}

static bool read_svmlight(kj_reader *reader) {
    for (const char *line; kj_text_next_line(reader, &line);) {
        if (!line)
            return true;
        if (*line != '#' && !read_row(reader, line))
            break;
    }
    return false;
}

const kj_file_format kj_format_svmlight = {
    .name = "svmlight",
    .extensions = {".svm", ".svmlight", ".libsvm"},
    .claims_line = claims_line,
    .read = read_svmlight,
};
