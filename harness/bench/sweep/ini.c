#include "harness/bench/sweep/ini.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "datagen/bytes/wide.h"
#include "datagen/reading/text.h"

static char *trimmed(char *text) {
    text += kj_skip_line_start(text) - text;
    text[kj_before_blanks(text, strchr(text, '\0')) - text] = '\0';
    return text;
}

/* Both marks follow a space. A '#' needs one after it too, so that "Run #2" stays. */
static void cut_comment(char *line) {
    bool quoted = false;
    for (char *at = line; *at; at++) {
        quoted = quoted != (*at == '"');
        bool hash = !quoted && strchr(" \t", at[0]) && at[1] == '#' && strchr(" \t", at[2]);
        if (hash || (isspace((unsigned char)at[0]) && at[1] == ';')) {
            *at = '\0';
            return;
        }
    }
}

/* Fills in `line` from `text`, which it cuts up. The section stays that of the line before. */
static bool split_line(char *text, kj_ini_line *line, kj_error *error) {
    char *mark = text[0] == '[' ? strchr(text, ']') : strpbrk(text, "=:");
    if (!mark)
        return kj_fail(error, "expected `key = value`, `[section]` or a comment");
    *mark = '\0';
    if (text[0] != '[') {
        line->key = trimmed(text);
        line->value = trimmed(mark + 1);
        return true;
    }
    line->section = text + 1;
    line->key = line->value = NULL;
    return strchr(";#", mark[1 + strspn(mark + 1, " \t")]) ||
           kj_fail(error, "a [section] needs a line of its own");
}

static bool visit_line(char *text, size_t length, kj_ini_line *line, kj_ini_visitor *visit,
                       void *self, kj_error *error) {
    if (length > KJ_MOST_INI_LINE)
        return kj_fail(error, "the line is longer than 64 KiB");
    if (strlen(text) != length)
        return kj_fail(error, "a zero byte: this is not a text file");
    text = trimmed(text);
    if (strchr(";#", text[0]))
        return true;
    cut_comment(text);
    return split_line(text, line, error) && visit(self, line, error);
}

/* There is a NUL at `end`. */
static bool visit_lines(const char *name, char *next, const char *end, kj_ini_visitor *visit,
                        void *self, kj_error *error) {
    for (kj_ini_line line = {.section = "", .number = 1}; next < end; line.number++) {
        char *start = next;
        char *stop = start;
        while (stop < end && *stop != '\n' && *stop != '\r')
            stop++;
        next = stop + (stop < end) + (stop[0] == '\r' && stop[1] == '\n');
        *stop = '\0';
        if (!visit_line(start, (size_t)(stop - start), &line, visit, self, error)) {
            kj_error_locate(error, name, line.number);
            return false;
        }
    }
    return true;
}

typedef struct {
    const char *bytes;
    size_t size;
} memory_stream;

static bool read_memory(void *self, char *into, size_t room, size_t *got, kj_error *error) {
    (void)error;
    memory_stream *memory = self;
    *got = KJ_MIN(room, memory->size);
    memcpy(into, memory->bytes, *got);
    memory->bytes += *got;
    memory->size -= *got;
    return true;
}

bool kj_ini_visit(const char *name, const void *bytes, size_t size, kj_ini_visitor *visit,
                  void *self, kj_error *error) {
    if (size > KJ_MOST_INI_BYTES)
        return kj_fail_at(error, name, 0, "a spec may have 1 MiB at most");
    memory_stream memory = {size ? bytes : "", size};
    kj_input raw = {.from = {read_memory, &memory}};
    kj_marked_text text = {0};
    bool ok = kj_input_want(&raw, size + 1, error) &&
              kj_marked_text_open(&text, &raw, name, error) &&
              kj_input_want(text.input, 2 * size + 1, error) && /* two bytes may become three */
              visit_lines(name, text.input->next, text.input->end, visit, self, error);
    kj_marked_text_close(&text);
    free(raw.buffer);
    return ok;
}
