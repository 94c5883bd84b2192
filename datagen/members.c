#include "datagen/members.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "datagen/bytes/decode.h"
#include "datagen/bytes/gzip.h"
#include "datagen/bytes/tar.h"
#include "datagen/formats/format.h"
#include "datagen/reading/text.h"

enum { SAMPLED_LINES = 200, LONGEST_KEY = 40 };

/* These quote examples of data, which would read as data. */
static bool is_document(const char *name) {
    static const char *const extensions[] = {".md", ".rst", ".tex", ".py", ".r", ".rmd", ".sh"};
    const char *slash = strrchr(name, '/');
    for (size_t i = 0; i < KJ_COUNT_OF(extensions); i++)
        if (kj_has_extension(name, extensions[i]))
            return true;
    return kj_text_after(slash ? slash + 1 : name, "readme") != NULL;
}

/* Numbers, a field, or one of the short lines that mark records. */
static bool is_data_line(const char *line) {
    size_t key = strcspn(line, ":=\r\n");
    return kj_text_starts_number(line + strspn(line, "([{")) || strchr("#%/;!", *line) ||
           (key <= LONGEST_KEY && (line[key] == ':' || line[key] == '=')) ||
           (strchr("HSIZDhsizd", *line) && kj_is_blank(line[1])) ||
           kj_text_after(line, "begin ions") || kj_text_after(line, "end ions");
}

/* One line gives a text format away, but prose can hold such a line by chance. */
static bool is_mostly_data(const char *text) {
    int balance = 0;
    for (int i = 0; i < SAMPLED_LINES && *(text += strspn(text, " \t\r\n")); i++) {
        balance += is_data_line(text) ? 1 : -1;
        text += strcspn(text, "\r\n");
    }
    return balance > 0;
}

static bool is_confirmed(const kj_file_format *format, const kj_input *head) {
    if (format->proteins)
        return false;
    if (format->confirms)
        return format->confirms(head->next, kj_input_available(head));
    return format->xml_roots[0] || is_mostly_data(head->next);
}

/* The head of a file is cut anywhere, so only a lack of memory is an error in looking at it. */
static bool fill_head(kj_input *head, kj_error *error) {
    bool ok = kj_input_want(head, KJ_TELLING_TEXT, error) || error->kind != KJ_ERROR_MEMORY;
    head->ended = true;
    return ok;
}

static bool holds_text_format(kj_input *head, const char *name, bool *data, kj_error *error) {
    kj_decoder decoder;
    kj_input text = {.from = kj_decoder_open(&decoder, head, name)};
    bool ok = fill_head(&text, error);
    const kj_file_format *format = ok ? kj_format_by_text(&text, NULL) : NULL;
    *data = format && is_confirmed(format, &text);
    free(text.buffer);
    return ok;
}

/* `head` is a copy that has ended, so that reading it neither moves nor uses up the original. */
static bool holds_format(kj_input head, const char *name, int wrappings, bool *data,
                         kj_error *error) {
    const kj_file_format *format = kj_format_by_bytes(&head);
    *data = kj_is_tar(&head) || (format && is_confirmed(format, &head));
    if (format || *data || wrappings == KJ_MOST_WRAPPINGS || kj_advice_by_content(&head))
        return true;
    if (!kj_is_gzip(&head))
        return holds_text_format(&head, name, data, error);
    kj_gzip gzip;
    if (!kj_gzip_open(&gzip, &head, name, error))
        return false;
    kj_input inner = {.from = kj_gzip_stream(&gzip)};
    bool ok = fill_head(&inner, error) && holds_format(inner, name, wrappings + 1, data, error);
    free(inner.buffer);
    kj_gzip_close(&gzip);
    return ok;
}

static bool is_named_as_data(const char *name) {
    const kj_file_format *format = kj_format_by_extension(name);
    return format && !format->proteins;
}

bool kj_member_is_data(const char *name, kj_input *input, bool *data, kj_error *error) {
    *data = is_named_as_data(name);
    if (*data || is_document(name))
        return true;
    if (!kj_input_want(input, KJ_TELLING_TEXT, error))
        return false;
    kj_input head = *input;
    head.ended = true;
    return holds_format(head, name, 0, data, error);
}

bool kj_path_is_data(const char *path, bool *data, kj_error *error) {
    struct stat status;
    *data = is_named_as_data(path);
    if (*data || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return true;
    kj_file_stream file = {path, open(path, O_RDONLY | O_CLOEXEC), -1};
    if (file.descriptor < 0)
        return access(path, R_OK) != 0 || kj_fail_errno(error, path, "open");
    kj_input input = {.from = kj_file_stream_of(&file)};
    bool ok = kj_member_is_data(path, &input, data, error);
    free(input.buffer);
    close(file.descriptor);
    return ok;
}
