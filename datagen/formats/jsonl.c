/* The sparse vectors of Anserini, PISA and Seismic: a row is a line of JSON,
 * {"id": ..., "vector": {"term": weight, ...}}. */
#include <errno.h>
#include <string.h>
#ifndef KJ_WITHOUT_JANSSON
#include <jansson.h>
#endif

#include "datagen/formats/format.h"
#include "datagen/optional.h"
#include "datagen/reading/keyed.h"
#include "datagen/reading/text.h"

/* A long text may come before the vector, so this looks at whole lines. Logs are JSONL too. */
static bool suggests_text(const char *text) {
    const char *key = *text == '{' ? strstr(text, "\"vector\"") : NULL;
    if (!key)
        return false;
    while (key > text && key[-1] != '\n' && key[-1] != '\r')
        key--;
    return *kj_skip_blanks(key) == '{';
}

/* The first line may be longer than what is looked at. */
static bool fits_name(const char *text) {
    return suggests_text(text) || (*text == '{' && strcspn(text, "\r\n") >= KJ_TELLING_TEXT / 2);
}

static bool confirms(const char *start, size_t size) {
    (void)start, (void)size;
    return true;
}

#ifdef KJ_WITHOUT_JANSSON
static bool read_jsonl(kj_reader *reader) {
    return kj_reader_fail(reader, KJ_LACKS("JSONL", "libjansson-dev"));
}
#else
static bool has_few_brackets(const char *line) {
    for (int count = 0; count <= KJ_MOST_JSON_DEPTH; count++, line++)
        if (!(line = strpbrk(line, "[{")))
            return true;
    return false;
}

/* jansson recurses 2,048 deep, which is too much for a small stack. */
static bool is_shallow(const char *line) {
    int depth = 0;
    bool quoted = false;
    for (const char *c = line; *c && depth <= KJ_MOST_JSON_DEPTH; c++) {
        if (*c == '"')
            quoted = !quoted;
        else if (quoted)
            c += *c == '\\' && c[1];
        else
            depth += ((*c | ' ') == '{') - ((*c | ' ') == '}'); /* brackets too */
    }
    return depth <= KJ_MOST_JSON_DEPTH;
}

static void name_row(kj_reader *reader, const json_t *row) {
    static const char *const keys[] = {"id", "_id", "docid", "doc_id", "qid"};
    const json_t *id = NULL;
    for (size_t i = 0; !id && i < KJ_COUNT_OF(keys); i++)
        id = json_object_get(row, keys[i]);
    if (json_is_string(id))
        kj_reader_set_title(reader, json_string_value(id));
    else if (json_is_integer(id))
        snprintf(reader->title, sizeof reader->title, "%" JSON_INTEGER_FORMAT,
                 json_integer_value(id));
    else if (json_is_real(id))
        kj_number_write(json_real_value(id), reader->title);
}

static bool add_row(kj_reader *reader, const json_t *row) {
    json_t *vector = json_object_get(row, "vector");
    if (!json_is_object(vector))
        return kj_reader_fail(reader,
                              "expected an object with \"vector\": {\"term\": weight, ...}");
    for (void *at = json_object_iter(vector); at; at = json_object_iter_next(vector, at)) {
        const char *term = json_object_iter_key(at);
        const json_t *weight = json_object_iter_value(at);
        if (!json_is_number(weight))
            return kj_reader_fail(reader, "the weight of \"%.40s\" is not a number", term);
        if (!kj_keyed_add_entry(reader, (kj_chars){term, strlen(term)}, json_number_value(weight)))
            return false;
    }
    name_row(reader, row);
    return kj_keyed_end_row(reader);
}

static bool read_row(kj_reader *reader, const char *line) {
    if (strlen(line) > KJ_MIB(KJ_MOST_JSON_LINE_MIB) ||
        !(has_few_brackets(line) || is_shallow(line)))
        return kj_reader_fail(reader, "the JSON is over the limit of %d MiB a line, or of %d deep",
                              KJ_MOST_JSON_LINE_MIB, KJ_MOST_JSON_DEPTH);
    json_error_t cause;
    errno = 0;
    json_t *row = json_loads(line, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &cause);
    /* jansson blames the syntax for a lack of memory, or goes on without a piece of a key. */
    bool ok = (errno != ENOMEM || kj_fail_memory(reader->error)) &&
              (row || kj_reader_fail(reader, "the line is not one JSON object: %s", cause.text)) &&
              add_row(reader, row);
    json_decref(row);
    return ok;
}

static bool read_jsonl(kj_reader *reader) {
    for (const char *line; kj_text_next_line(reader, &line);) {
        if (!line)
            return true;
        if (!read_row(reader, line))
            break;
    }
    return false;
}
#endif

const kj_file_format kj_format_jsonl = {
    .name = "JSONL",
    .extensions = {".jsonl", ".ndjson"},
    .content = KJ_KEYED_ROWS,
    .in_folders = KJ_BY_CONTENT,
    .fits_name = fits_name,
    .vagueness = 2,
    .suggests_text = suggests_text,
    .confirms = confirms,
    .read = read_jsonl,
};
