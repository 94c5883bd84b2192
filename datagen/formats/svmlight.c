/* svmlight and LIBSVM: a row is a line of `labels [qid:n] index:value ... [# comment]`.
 * XGBoost may write `label:weight`. Extreme-classification files open with a header, `rows features
 * labels` or `rows features`. */
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/reading/text.h"

#define LABEL_ADVICE "; put qid:0 after each label:weight, or a label before each row that has none"

/* The header's counts, and what the labels are like. */
typedef struct {
    uint64_t line; /* of the header; 0 if the file has none */
    uint64_t rows, features;
    bool blank_rows;      /* without labels, an empty row leaves nothing on its line */
    bool flush_lines;     /* there are some, so that an indent stands for an empty label */
    bool opened_by_pair;  /* whether any line so far has */
    bool weighted_labels; /* a first pair is a label and the weight of its row */
} dialect;

static bool ends_row(char c) {
    return c == '\0' || c == '#' || c == '\n' || c == '\r';
}

/* SVM-light's named fields, which are no features. Any other name may be one, and is refused. */
static const char *skip_fields(const char *text) {
    static const char *const names[] = {"qid", "sid", "cost"};
    for (size_t i = 0; *text >= 'A' && i < KJ_COUNT_OF(names);) {
        const char *value = kj_text_value_of(text, names[i], ':');
        text = value ? kj_skip_blanks(value + strcspn(value, " \t#")) : text;
        i = value ? 0 : i + 1;
    }
    return text;
}

/* Passes the labels, of which there may be none or a list, and any fields. NULL if they are wrong.
 */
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
    return skip_fields(text);
}

/* What follows a first pair of numbers, or NULL if the line has none. */
static const char *skip_weighted_label(const char *line) {
    double number;
    const char *text = kj_number_scan(line, '.', &number);
    text = text && *text == ':' ? kj_number_scan(text + 1, '.', &number) : NULL;
    return text && (*text == '#' || (unsigned char)*text <= ' ') ? kj_skip_blanks(text) : NULL;
}

/* No index has a sign or a point, and no feature stands before qid. */
static bool is_surely_label(const char *line, const char *rest) {
    return line[strspn(line, "0123456789")] != ':' || kj_text_value_of(rest, "qid", ':');
}

/* Reads "index:" and returns the start of the value, or NULL. */
static const char *scan_index(const char *text, uint64_t *index) {
    text = kj_whole_scan(text, index);
    if (text)
        text = kj_skip_blanks(text);
    return text && *text == ':' ? kj_skip_blanks(text + 1) : NULL;
}

/* Returns the end of a line's first feature, or NULL if the line does not start like a row. */
static const char *pass_first_feature(const char *line) {
    uint64_t index;
    double value;
    const char *text = skip_weighted_label(line);
    text = text && is_surely_label(line, text) ? skip_fields(text) : skip_labels(line);
    text = text ? scan_index(text, &index) : NULL;
    text = text ? kj_number_scan(text, '.', &value) : NULL;
    return text && *text != ':' ? text : NULL; /* 12:30:05 is a time */
}

static bool starts_row(const char *line) {
    return pass_first_feature(line) != NULL;
}

static bool suggests_text(const char *text) {
    return kj_find_line(text, starts_row) != NULL;
}

/* A comment, a header, or a row with no features. */
static bool is_featureless(const char *line) {
    return ends_row(line[strspn(line, "0123456789+-., \t")]);
}

static bool has_features_or_words(const char *line) {
    return !is_featureless(line) && !(skip_labels(line) && ends_row(*skip_labels(line)));
}

static bool is_plain_row(const char *line) {
    const char *text = pass_first_feature(line);
    text = text ? skip_fields(text + strspn(text, "0123456789+-.,:eE \t")) : NULL;
    return text && ends_row(*text);
}

/* Notes and logs hold lines such as "12:30 lunch", so the first telling line must be a whole row.
 */
static bool confirms(const char *start, size_t size) {
    (void)size;
    const char *row_end = kj_find_line(start, is_plain_row);
    return row_end && row_end == kj_find_line(start, has_features_or_words);
}

static bool read_feature(kj_reader *reader, const dialect *form, const char **text) {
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
    if (form->line && index > form->features) /* which is itself the last index from 1 */
        return kj_reader_fail(reader, "index %" PRIu64 " is past the header's %" PRIu64 " features",
                              index, form->features);
    return kj_reader_add_entry(reader, index - base, weight);
}

static uint64_t rows_read(const kj_reader *reader) {
    return reader->summary.rows - reader->first_row;
}

static bool read_row(kj_reader *reader, dialect *form, const char *line) {
    if (form->line && rows_read(reader) == form->rows)
        return kj_reader_fail(reader, "more rows than the %" PRIu64 " of the header%s", form->rows,
                              form->blank_rows ? ", counting each blank line as one" : "");
    bool indented = line > reader->input->buffer && kj_is_blank(line[-1]);
    const char *text = indented && form->flush_lines ? NULL : skip_weighted_label(line);
    if (text && !form->weighted_labels && is_surely_label(line, text) && form->opened_by_pair)
        return kj_reader_fail(reader, "this line opens with label:weight, but the first pairs of "
                                      "the lines before it were read as features" LABEL_ADVICE);
    form->opened_by_pair |= text != NULL;
    form->weighted_labels |= text && is_surely_label(line, text);
    text = text && form->weighted_labels ? skip_fields(text) : skip_labels(line);
    if (!text)
        return kj_text_fail_expected(reader, "a numeric label", line);
    for (; !ends_row(*text); text = skip_fields(kj_skip_blanks(text)))
        if (!read_feature(reader, form, &text))
            return false;
    if (*text == '#')
        kj_reader_set_title(reader, kj_skip_blanks(text + 1));
    return kj_reader_end_row(reader);
}

/* No row is two or three bare numbers, so a header cannot be mistaken for one. */
static bool read_header(kj_reader *reader, dialect *form, const char *line) {
    uint64_t counts[3];
    size_t found = 0;
    for (; found < KJ_COUNT_OF(counts) && !ends_row(*line); line = kj_skip_blanks(line)) {
        line = kj_whole_scan(line, &counts[found++]);
        if (!line)
            return false;
    }
    if (found < 2 || !ends_row(*line))
        return false;
    form->line = reader->line;
    form->rows = counts[0];
    form->features = counts[1];
    form->blank_rows = found == 2;
    return true;
}

/* Blank lines after the last row that the header declares are only blank lines. */
static bool add_blank_rows(kj_reader *reader, const dialect *form, uint64_t count) {
    for (; form->blank_rows && count > 0 && rows_read(reader) < form->rows; count--)
        if (!kj_reader_end_row(reader))
            return false;
    return true;
}

static bool end_file(kj_reader *reader, const dialect *form) {
    if (form->line && rows_read(reader) < form->rows)
        return kj_fail_at(reader->error, reader->name, form->line,
                          "the header declares %" PRIu64 " rows, but %" PRIu64 " follow",
                          form->rows, rows_read(reader));
    return kj_reader_declare(reader, 0, form->features, 0);
}

/* What the first lines show of the pairs that open them. */
typedef struct {
    bool surely_labels;
    bool out_of_order; /* one of them is not below the index after it */
    bool ordered;      /* after one of them, two or more indices rise */
    bool disordered;   /* or do not */
    bool own_weights;  /* one of them has another value than the pair after it */
    bool holds_both;   /* a line has both 0 and 1, in order */
    uint64_t pairs;
    uint64_t indices, labels; /* theirs, and those of other lines, as bits; the last is any other */
} openings;

static uint64_t bit_of(const char *text) {
    uint64_t number;
    text = kj_whole_scan(text, &number);
    return UINT64_C(1) << (text && *text != ',' && number < 63 ? number : 63);
}

static void note_opening(openings *seen, const char *line) {
    const char *text = skip_weighted_label(line);
    if (!text) {
        seen->labels |= kj_is_digit(*line) ? bit_of(line) : 0;
        return;
    }
    seen->surely_labels |= is_surely_label(line, text);
    seen->indices |= bit_of(line);
    seen->pairs++;
    uint64_t previous = 0;
    kj_whole_scan(line, &previous);
    const char *weight = strchr(line, ':') + 1;
    for (uint64_t index, place = 0; (text = scan_index(text, &index)); previous = index, place++) {
        size_t length = strcspn(text, " \t\r\n#");
        seen->own_weights |= place == 0 && strncmp(text, weight, length) != 0;
        seen->out_of_order |= place == 0 && index <= previous;
        seen->holds_both |= place == 0 && previous == 0 && index == 1;
        seen->ordered |= place > 0 && index > previous;
        seen->disordered |= place > 0 && index <= previous;
        text = kj_skip_blanks(text + length);
    }
}

/* Without a label a line opens with a feature, which looks just like label:weight. These are in
 * doubt: a first pair that alone breaks the order, since a writer that sorts indices sorts all; the
 * labels of other lines; and 0 or 1 throughout, unlike the equal values of one-hot rows. */
static bool is_in_doubt(const openings *seen) {
    enum { TELLING_LINES = 4, ZERO_AND_ONE = 3 };
    uint64_t classes = seen->labels | ZERO_AND_ONE;
    if (seen->pairs == 0 || seen->disordered)
        return false;
    if (seen->out_of_order && seen->ordered)
        return true;
    return seen->labels ? classes >> 63 == 0 && (seen->indices & ~classes) == 0
                        : seen->indices == ZERO_AND_ONE && seen->own_weights &&
                              seen->pairs >= TELLING_LINES && !seen->holds_both;
}

static bool settle_openings(kj_reader *reader, dialect *form) {
    if (!kj_input_want(reader->input, KJ_TELLING_TEXT, reader->error))
        return false;
    const kj_input *input = reader->input;
    openings seen = {0};
    openings indented = {0};
    bool has_header = false;
    for (const char *line = input->next, *end; *(line += strspn(line, "\r\n")); line = end) {
        end = line + strcspn(line, "\r\n");
        has_header |= !form->flush_lines && read_header(reader, &(dialect){0}, line);
        form->flush_lines |= !kj_is_blank(*line) && *line != '#';
        if (end < input->end || input->ended)
            note_opening(kj_is_blank(*line) ? &indented : &seen, kj_skip_blanks(line));
    }
    seen = form->flush_lines ? seen : indented;
    form->weighted_labels = seen.surely_labels;
    return seen.surely_labels || has_header || !is_in_doubt(&seen) ||
           kj_reader_fail(reader,
                          "the first pair of a line may be label:weight or a feature" LABEL_ADVICE);
}

static bool read_svmlight(kj_reader *reader) {
    dialect form = {0};
    if (!settle_openings(reader, &form))
        return false;
    uint64_t last_line = 0;
    for (const char *line; kj_text_next_line(reader, &line); last_line = reader->line) {
        if (!add_blank_rows(reader, &form, reader->line - last_line - (line != NULL)))
            break;
        if (!line)
            return end_file(reader, &form);
        reader->summary.says_from_1 |= *line == '#' && strstr(line, "indices are one-based");
        bool first = !form.line && rows_read(reader) == 0;
        if (*line != '#' && !(first && read_header(reader, &form, line)) &&
            !read_row(reader, &form, line))
            break;
    }
    return false;
}

const kj_file_format kj_format_svmlight = {
    .name = "svmlight",
    .extensions = {".svm", ".svmlight", ".libsvm"},
    .vagueness = 4,
    .suggests_text = suggests_text,
    .confirms = confirms,
    .read = read_svmlight,
};
