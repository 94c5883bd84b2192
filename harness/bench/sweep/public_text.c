#include "harness/bench/sweep/public_text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/memory.h"
#include "harness/bench/measure/run.h"

/* Within a text, a path starts after one of these and ends before one. */
static const char DELIMITERS[] = " \t\n\"'`=,:;|<>([{";

/* The length of the valid character that starts here, or 0. */
static size_t character_length(const unsigned char *at) {
    if (at[0] < 0x80)
        return 1;
    bool out_of_range = (at[0] == 0xE0 && at[1] < 0xA0) || (at[0] == 0xED && at[1] > 0x9F) ||
                        (at[0] == 0xF0 && at[1] < 0x90) || (at[0] == 0xF4 && at[1] > 0x8F);
    if (at[0] < 0xC2 || at[0] > 0xF4 || out_of_range)
        return 0;
    size_t length = 2u + (at[0] >= 0xE0) + (at[0] >= 0xF0);
    for (size_t i = 1; i < length; i++)
        if ((at[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

static char *copy_part(const char *from, size_t length, char *text, size_t size) {
    snprintf(text, size, "%.*s", (int)length, from);
    for (char *at = text; *at;) {
        size_t step = character_length((const unsigned char *)at);
        if (step == 0)
            *at = '?';
        at += step;
    }
    return text;
}

static bool continues_a_name(const char *text) {
    unsigned char next = (unsigned char)text[text[0] == '.'];
    return isalnum(next) || next == '_' || next == '-' || next >= 0x80;
}

/* The length of the user's name if a path's part is that, perhaps before punctuation; else 0. */
static size_t user_name_at(const char *part) {
    static const char *const variables[] = {"HOME", "USER", "LOGNAME"};
    for (size_t i = 0; i < KJ_COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i]);
        size_t end = value ? strlen(value) : 0;
        while (end > 0 && value[end - 1] == '/')
            end--;
        if (end == 0)
            continue;
        const char *slash = memrchr(value, '/', end);
        const char *name = slash ? slash + 1 : value;
        size_t length = (size_t)(value + end - name);
        if (strncmp(part, name, length) == 0 && !continues_a_name(part + length))
            return length;
    }
    return 0;
}

static bool ends_in(const char *part, const char *slash, const char *word) {
    size_t length = strlen(word);
    return (size_t)(slash - part) >= length && strncmp(slash - length, word, length) == 0;
}

/* Cuts the path in the first `length` bytes of `text` if it is private, and moves up what follows.
 * Returns the path's new length. */
static size_t cut_path(char *text, size_t length) {
    size_t end = length;
    while (end > 0 && text[end - 1] == '/')
        end--;
    bool is_url = text[0] == '/' && text[1] == '/' && isalnum((unsigned char)text[2]);
    bool private =
        (text[0] == '/' && !is_url) || (text[0] == '~' && !isdigit((unsigned char)text[1]));
    bool below_home = false;
    char *last = text;
    for (char *slash; (slash = memchr(last, '/', (size_t)(text + end - last))); last = slash + 1) {
        below_home = slash - last == strlen("home") && ends_in(last, slash, "home");
        private |= below_home || ends_in(last, slash, "..") || user_name_at(last);
    }
    bool is_home = below_home || user_name_at(last);
    if (!memchr(text, '/', length) || end == 0 || !(private || is_home))
        return length;
    if (is_home) { /* its name shrinks to one character, before any punctuation */
        last += (user_name_at(last) ? user_name_at(last) : (size_t)(text + end - last)) - 1;
        last = KJ_MIN(last, text + end - 1);
        *last = '~';
    }
    size_t kept = (size_t)(text + end - last);
    memmove(text, last, kept);
    memmove(text + kept, text + length, strlen(text + length) + 1);
    return kept;
}

/* A folder's name may hold spaces, so a path goes on for as long as the next word continues one. */
static size_t path_length(const char *text) {
    for (size_t length = 0;; length++) {
        length += user_name_at(text + length);
        while (text[length] != '/' && !strchr(DELIMITERS, text[length]))
            length++;
        if (text[length] == '/')
            continue;
        const char *word = text + length + 1;
        if (text[length] != ' ' || !strchr("/.", text[0]) || !memchr(text, '/', length) ||
            strchr("/.~", *word) || !memchr(word, '/', strcspn(word, DELIMITERS)))
            return length;
    }
}

static char *cut_paths(char *text) {
    for (char *at = text; *(at += strspn(at, DELIMITERS));)
        at += cut_path(at, path_length(at));
    return text;
}

char *kj_public_text(const char *from, char *text, size_t size) {
    return cut_paths(copy_part(from, strlen(from), text, size));
}

char *kj_public_path(const char *path, char *text, size_t size) {
    size_t start = 0;
    size_t length = strlen(copy_part(path, strlen(path), text, size));
    if (strncmp(text, KJ_OUTSIDE_PREFIX, strlen(KJ_OUTSIDE_PREFIX)) == 0) {
        kj_outside_command command = kj_outside_command_of(text);
        start = strlen(KJ_OUTSIDE_PREFIX);
        length = strlen(command.program);
    }
    cut_path(text + start, length);
    return cut_paths(text);
}

uint64_t kj_public_hash(const char *text) {
    uint64_t hash = 0;
    while (*text) {
        text += user_name_at(text);
        size_t length = strcspn(text, "/");
        hash = XXH3_64bits_withSeed(text, length, hash);
        text += length + (text[length] == '/');
    }
    return hash;
}

char *kj_public_flags(const char *flags, char *text, size_t size) {
    text[0] = '\0';
    while (*(flags += strspn(flags, " "))) {
        size_t length = strcspn(flags, " ");
        size_t used = strlen(text);
        if (!memchr(flags, '/', length) && used + length + 1 < size) {
            if (used)
                text[used++] = ' ';
            copy_part(flags, length, text + used, size - used);
        }
        flags += length;
    }
    return text;
}
