#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "datagen/bytes/packing.h"
#include "datagen/formats/format.h"
#include "datagen/reading/text.h"

enum { LONGEST_TELLING_LINE = 4096, SAMPLED_LINES = 200, LONGEST_KEY = 40 };

static const kj_file_format *const formats[] = {
#define LISTED(name) &kj_format_##name,
#include "format_list.h"
#undef LISTED
};

const char *kj_format_names(bool in_folders, char text[KJ_FORMAT_NAMES_SIZE]) {
    *text = '\0';
    for (size_t i = 0, used = 0; i < KJ_COUNT_OF(formats); i++, used = strlen(text))
        if (!in_folders || formats[i]->in_folders != KJ_NEVER)
            snprintf(text + used, KJ_FORMAT_NAMES_SIZE - used, "%s%s", used ? ", " : "",
                     formats[i]->name);
    return text;
}

bool kj_has_extension(const char *path, const char *extension) {
    size_t length = strlen(path);
    size_t wanted = strlen(extension);
    while (length > 0 && path[length - 1] == '/')
        length--;
    if (length > 3 && strncasecmp(path + length - 3, ".gz", 3) == 0)
        length -= 3;
    return length >= wanted && strncasecmp(path + length - wanted, extension, wanted) == 0;
}

const kj_file_format *kj_format_by_extension(const char *path) {
    for (size_t i = 0; i < KJ_COUNT_OF(formats); i++)
        for (const char *const *extension = formats[i]->extensions; *extension; extension++)
            if (kj_plain_ends_in(path, *extension))
                return formats[i];
    return NULL;
}

const kj_file_format *kj_format_by_bytes(const kj_input *input) {
    for (size_t i = 0; i < KJ_COUNT_OF(formats); i++)
        if (formats[i]->claims_bytes &&
            formats[i]->claims_bytes(input->next, kj_input_available(input)))
            return formats[i];
    return NULL;
}

/* The first element's name, past declarations, comments and any namespace prefix. */
static const char *find_root(const char *text) {
    for (; text && (text = strchr(text, '<')); text++) {
        if (strncmp(text, "<!--", 4) == 0 && !(text = strstr(text, "-->")))
            break;
        if (*text == '<' && text[1] != '?' && text[1] != '!') {
            size_t prefix = strcspn(text, ": \t\r\n>");
            return text + 1 + (text[prefix] == ':' ? prefix : 0);
        }
    }
    return "";
}

static const kj_file_format *format_by_root(const char *root) {
    size_t length = strcspn(root, " \t\r\n/>");
    for (size_t i = 0; i < KJ_COUNT_OF(formats); i++)
        for (const char *const *name = formats[i]->xml_roots; *name; name++)
            if (strlen(*name) == length && strncasecmp(root, *name, length) == 0)
                return formats[i];
    return NULL;
}

/* Copies the next line that is not blank, and returns what follows it; NULL at the end. */
static const char *take_line(const char *text, char line[LONGEST_TELLING_LINE]) {
    text = kj_skip_line_start(text + strspn(text, " \t\r\n"));
    text += strspn(text, " \t\r\n");
    size_t length = strcspn(text, "\r\n");
    *(char *)mempcpy(line, text, KJ_MIN(length, LONGEST_TELLING_LINE - 1U)) = '\0';
    return length > 0 ? text + length : NULL;
}

const char *kj_find_line(const char *text, bool (*test)(const char *line)) {
    char line[LONGEST_TELLING_LINE];
    do
        text = take_line(text, line);
    while (text && !test(line));
    return text;
}

static bool would_beat(const kj_file_format *format, const kj_file_format *best) {
    return !best || format->vagueness < best->vagueness;
}

/* A claim on any line counts before a weaker sign. Nearly any numbers can pass for a table, so
 * another format's extension counts before that. */
static const kj_file_format *format_by_lines(const char *text, const kj_file_format *named) {
    char line[LONGEST_TELLING_LINE];
    const kj_file_format *best = NULL;
    for (const char *rest = text; !best && (rest = take_line(rest, line));)
        for (size_t i = 0; i < KJ_COUNT_OF(formats); i++)
            if (formats[i]->claims_line && would_beat(formats[i], best) &&
                formats[i]->claims_line(line))
                best = formats[i];
    if (best)
        return best;
    for (size_t i = 0; i < KJ_COUNT_OF(formats); i++)
        if (formats[i]->suggests_text && would_beat(formats[i], best) &&
            !(named && formats[i]->content == KJ_TRIPLES) && formats[i]->suggests_text(text))
            best = formats[i];
    return best;
}

const kj_file_format *kj_format_by_text(const kj_input *input, const kj_file_format *named) {
    const char *text = input->next + strspn(input->next, " \t\r\n");
    if (named && named->fits_name && named->fits_name(text))
        return named;
    if (*text == '<')
        return format_by_root(find_root(text));
    if (named && named->claims_line && kj_find_line(text, named->claims_line))
        return named;
    return format_by_lines(text, named);
}

/* Numbers, a field, or one of the short lines that mark records. */
static bool is_data_line(const char *line) {
    size_t key = strcspn(line, ":=\r\n");
    return kj_text_starts_number(line + strspn(line, "([{")) || strchr("#%/;!", *line) ||
           (key <= LONGEST_KEY && (line[key] == ':' || line[key] == '=')) ||
           (strchr("HSIZDhsizd", *line) && kj_is_blank(line[1])) ||
           kj_text_after(line, "begin ions") || kj_text_after(line, "end ions");
}

bool kj_is_mostly_data(const char *text) {
    int balance = 0;
    for (int i = 0; i < SAMPLED_LINES && *(text += strspn(text, " \t\r\n")); i++) {
        balance += is_data_line(text) ? 1 : -1;
        text += strcspn(text, "\r\n");
    }
    return balance > 0;
}
