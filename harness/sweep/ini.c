#include "harness/sweep/ini.h"

#include <ini.h>
#include <string.h>

#include "datagen/bytes/decode.h"
#include "kernels/base/memory.h"

typedef struct {
    const char *next, *end; /* the unread text */
    uint64_t number;        /* of the line that inih has */
    enum { PLAIN_LINE, SECTION_LINE, SECTION_ECHO } last;
    kj_ini_visitor *visit;
    void *self;
    kj_error *error;
    bool failed;
} ini_reading;

static bool check_line(const char *line, size_t length, kj_error *error) {
    if (strlen(line) != length)
        return kj_fail(error, "a zero byte: this is not a text file");
    const char *close = line[0] == '[' ? strchr(line, ']') : NULL;
    if (close && !strchr(";#", close[1 + strspn(close + 1, " \t")]))
        return kj_fail(error, "a [section] needs a line of its own");
    return true;
}

/* inih knows only " ;" after a value. A '#' needs a space after it too, so that "Run #2" stays. */
static void cut_hash_comment(char *line) {
    bool quoted = false;
    for (char *at = line; *at; at++) {
        quoted = quoted != (*at == '"');
        if (!quoted && strchr(" \t", at[0]) && at[1] == '#' && strchr(" \t", at[2])) {
            *at = '\0';
            return;
        }
    }
}

/* Hands inih one line without its indent, which would make it a continuation. Since inih does not
 * report a section that has no keys, an empty setting follows each section's line. */
static char *next_line(char *line, int room, void *self) {
    ini_reading *reading = self;
    if (reading->last == SECTION_LINE) {
        reading->last = SECTION_ECHO;
        return memcpy(line, "=", sizeof "=");
    }
    if (reading->failed || reading->next == reading->end)
        return NULL;
    const char *start = reading->next + strspn(reading->next, " \t\f\v");
    const char *stop = start;
    while (stop < reading->end && *stop != '\n' && *stop != '\r')
        stop++;
    reading->next = stop + (stop < reading->end) + (stop[0] == '\r' && stop[1] == '\n');
    reading->number++;
    size_t length = (size_t)(stop - start);
    if (length > KJ_MOST_INI_LINE || length >= (size_t)room) {
        reading->failed = !kj_fail(reading->error, "the line is longer than 64 KiB");
        return NULL;
    }
    *(char *)mempcpy(line, start, length) = '\0';
    reading->failed = !check_line(line, length, reading->error);
    cut_hash_comment(line);
    reading->last = line[0] == '[' ? SECTION_LINE : PLAIN_LINE;
    return reading->failed ? NULL : line;
}

static int take_setting(void *self, const char *section, const char *key, const char *value) {
    ini_reading *reading = self;
    kj_ini_line line = {.section = section, .number = reading->number};
    if (reading->last != SECTION_ECHO) {
        line.key = key;
        line.value = value;
    }
    reading->failed = !reading->visit(reading->self, &line, reading->error);
    return !reading->failed;
}

static bool parse(const char *name, ini_reading *reading, kj_error *error) {
    /* Debian's inih is configured through variables. Stopping keeps `number` at the bad line. */
    ini_max_line = KJ_MOST_INI_LINE + (int)sizeof "\r\n";
    ini_stop_on_first_error = true;
    int outcome = ini_parse_stream(next_line, reading, take_setting, reading);
    if (outcome == 0 && !reading->failed)
        return true;
    if (!reading->failed)
        kj_fail(error, "expected `key = value`, `[section]` or a comment");
    kj_error_locate(error, name, reading->number);
    return false;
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
    kj_input text = {0};
    kj_decoder decoder;
    bool ok = kj_input_want(&raw, size + 1, error);
    if (ok) {
        text.from = kj_decoder_open(&decoder, &raw, name);
        ok = kj_input_want(&text, 3 * size + 1, error); /* a code page's byte gives three at most */
    }
    ini_reading reading = {
        .next = text.next, .end = text.end, .visit = visit, .self = self, .error = error};
    ok = ok && parse(name, &reading, error);
    free(raw.buffer);
    free(text.buffer);
    return ok;
}
