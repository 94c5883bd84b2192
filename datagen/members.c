#include "datagen/members.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "datagen/bytes/wide.h"
#include "datagen/formats/format.h"
#include "datagen/reading/text.h"

static bool ends_in_any(const char *name, const char *const *endings) {
    while (*endings && !kj_plain_ends_in(name, *endings))
        endings++;
    return *endings != NULL;
}

/* These quote examples of data, or are ZIP archives of another kind. */
static bool is_document(const char *name) {
    static const char *const endings[] = {".md",  ".rst",   ".tex",  ".py",   ".r",    ".rmd",
                                          ".sh",  ".ipynb", ".xlsx", ".xlsm", ".docx", ".pptx",
                                          ".ods", ".odt",   ".jar",  ".whl",  NULL};
    return ends_in_any(name, endings) || kj_text_after(basename(name), "readme");
}

/* As editors, patch, cp --backup and unfinished downloads leave them. */
static bool is_backup(const char *name) {
    static const char *const endings[] = {"~",    "#",     ".part", ".backup",     ".bk", ".orig",
                                          ".old", ".save", ".tmp",  ".crdownload", NULL};
    const char *mark = strcasestr(basename(name), ".bak"); /* a date or a count may follow */
    return ends_in_any(name, endings) || (mark && !mark[4 + strspn(mark + 4, "0123456789._-")]);
}

static bool is_confirmed(const kj_file_format *format, const kj_input *head) {
    if (format->in_folders == KJ_NEVER)
        return false;
    if (format->confirms)
        return format->confirms(head->next, kj_input_available(head));
    return format->xml_roots[0] || kj_is_mostly_data(head->next);
}

/* The head of a file is cut anywhere, so only a lack of memory is an error in looking at it. */
static bool fill_head(kj_input *head, bool *failed, kj_error *error) {
    *failed = !kj_input_want(head, KJ_TELLING_TEXT, error);
    head->ended = true;
    return !*failed || error->kind != KJ_ERROR_MEMORY;
}

static bool holds_text_format(kj_input *head, const char *name, bool *data, kj_error *error) {
    kj_marked_text text;
    bool failed;
    bool ok =
        kj_marked_text_open(&text, head, name, error) && fill_head(text.input, &failed, error);
    const kj_file_format *named = kj_format_by_extension(name);
    const kj_file_format *format = ok ? kj_format_by_text(text.input, named) : NULL;
    *data = format && is_confirmed(format, text.input);
    kj_marked_text_close(&text);
    return ok;
}

/* A .csr file has no magic: its count of rows may spell gzip's, and the short name that opens a tar
 * archive may spell its header. An empty or very old one has no magic either. */
kj_packing kj_wrapping_of(const char *name, const kj_input *input) {
    kj_packing packing = kj_packing_of(input);
    if (packing == KJ_UNPACKED && kj_is_named_as_archive(name) &&
        strlen(input->next) < kj_input_available(input))
        return KJ_TAR;
    if (packing != KJ_TAR && kj_format_by_bytes(input))
        return KJ_UNPACKED;
    if (packing == KJ_ZIP && (kj_plain_ends_in(name, ".npz") || is_document(name)))
        return KJ_UNPACKED;
    return packing;
}

static bool holds_data(kj_input head, const char *name, int wrappings, bool *data, kj_error *error);

/* What cannot be decompressed at all counts as data, so that reading it reports the damage. */
static bool holds_compressed_data(kj_input *head, const char *name, int wrappings, bool *data,
                                  kj_error *error) {
    kj_decompressor decompressor;
    *data = true;
    if (!kj_decompressor_open(&decompressor, head, name, error))
        return error->kind != KJ_ERROR_MEMORY;
    kj_input inner = {.from = decompressor.stream};
    bool failed;
    bool ok = fill_head(&inner, &failed, error) &&
              ((failed && kj_input_available(&inner) < KJ_TELLING_BYTES) ||
               holds_data(inner, name, wrappings + 1, data, error));
    free(inner.buffer);
    kj_decompressor_close(&decompressor);
    return ok;
}

/* `head` is a copy that has ended, so that reading it neither moves nor uses up the original. */
static bool holds_data(kj_input head, const char *name, int wrappings, bool *data,
                       kj_error *error) {
    kj_packing packing = kj_wrapping_of(name, &head);
    if (packing == KJ_COMPRESSED && wrappings < KJ_MOST_WRAPPINGS)
        return holds_compressed_data(&head, name, wrappings, data, error);
    const kj_file_format *format = kj_format_by_bytes(&head);
    *data =
        packing != KJ_UNPACKED || (format ? is_confirmed(format, &head) : kj_may_hide_data(&head));
    return *data || format || kj_advice_by_content(&head) ||
           holds_text_format(&head, name, data, error);
}

bool kj_is_named_as_data(const char *name) {
    const kj_file_format *format = kj_format_by_extension(name);
    return (format && format->in_folders == KJ_BY_NAME_OR_CONTENT) ||
           kj_is_named_as_archive(name) || kj_plain_ends_in(name, ".kjp");
}

bool kj_member_is_data(const char *name, kj_input *input, bool *data, kj_error *error) {
    *data = kj_is_named_as_data(name);
    if (*data || is_document(name) || is_backup(name))
        return true;
    if (!kj_input_want(input, KJ_TELLING_TEXT, error))
        return false;
    kj_input head = *input;
    head.ended = true;
    return holds_data(head, name, 0, data, error);
}

bool kj_path_is_data(const char *path, bool *data, kj_error *error) {
    struct stat status;
    *data = kj_is_named_as_data(path);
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
