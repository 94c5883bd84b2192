#include <string.h>
#include <strings.h>

#include "datagen/formats/format.h"
#include "datagen/reading/text.h"

enum { LONGEST_TELLING_LINE = 4096 };

static const kj_file_format *const formats[] = {
    &kj_format_npz, &kj_format_csr, &kj_format_mzml, &kj_format_mzxml,    &kj_format_mgf,
    &kj_format_ms2, &kj_format_msp, &kj_format_mtx,  &kj_format_svmlight,
};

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
            if (kj_has_extension(path, *extension))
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

/* Finds the first format to claim a line. Only `wanted` may, unless it is NULL. */
static bool find_claim(const char *text, const kj_file_format *wanted, size_t *index) {
    for (size_t length; *text; text += length, text += strspn(text, " \t\r\n")) {
        char line[LONGEST_TELLING_LINE];
        length = strcspn(text, "\r\n");
        *(char *)mempcpy(line, text, KJ_MIN(length, sizeof line - 1)) = '\0';
        for (*index = 0; *index < KJ_COUNT_OF(formats); ++*index) {
            const kj_file_format *format = formats[*index];
            if (format->claims_line && (!wanted || wanted == format) && format->claims_line(line))
                return true;
        }
    }
    return false;
}

const kj_file_format *kj_format_by_text(const kj_input *input, const kj_file_format *named) {
    const char *text = input->next + strspn(input->next, " \t\r\n");
    if (*text == '<')
        return format_by_root(find_root(text));
    /* The extension breaks a tie, but not for svmlight, which an MSP peak list can pass for. */
    size_t index;
    if (named && named != &kj_format_svmlight && find_claim(text, named, &index))
        return named;
    return find_claim(text, NULL, &index) ? formats[index] : NULL;
}
