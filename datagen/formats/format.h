/* The interface of a format. The file datagen/formats/NAME.c defines kj_format_NAME, and the build
 * lists it. */
#ifndef KJ_DATAGEN_FORMATS_FORMAT_H
#define KJ_DATAGEN_FORMATS_FORMAT_H

#include "datagen/reading/reader.h"

enum { KJ_TELLING_TEXT = 1 << 20 }; /* how far to look for a line that gives the format away */

/* How a file in a folder or archive is known to be data. */
typedef enum {
    KJ_BY_NAME_OR_CONTENT,
    KJ_BY_CONTENT, /* other files share its extension */
    KJ_NEVER,      /* such files often lie beside data, so one is read only by its own path */
} kj_folder_rule;

typedef struct {
    const char *name;
    const char *extensions[5]; /* in lower case, up to the first NULL */
    kj_content content;
    kj_folder_rule in_folders;

    /* Where several formats fit, the lowest of these wins. It is for one whose signs others show
     * too. */
    unsigned vagueness;

    /* A format is known by its content in one of these three ways. */
    bool (*claims_bytes)(const char *start, size_t size); /* binary: the first bytes */
    bool (*claims_line)(const char *line);                /* text: a trimmed line near the start */
    const char *xml_roots[3];                             /* XML: the first element */

    /* Text: a weaker sign in the file's start, which counts if no format claims a line. */
    bool (*suggests_text)(const char *text);

    /* Text without such a line: whether a file with the format's extension is of the format. */
    bool (*fits_name)(const char *text);

    /* Where other files show the same signs: whether this one, found in a folder or archive without
     * the format's extension, is of the format beyond doubt. */
    bool (*confirms)(const char *start, size_t size);

    /* Reads all of reader->input, ending each row with kj_reader_end_row. */
    bool (*read)(kj_reader *reader);
} kj_file_format;

#define LISTED(name) extern const kj_file_format kj_format_##name;
#include "format_list.h"
#undef LISTED

enum { KJ_FORMAT_NAMES_SIZE = 512 };

/* For messages: those of all formats, or of those that are read in a folder. Returns `text`. */
const char *kj_format_names(bool in_folders, char text[KJ_FORMAT_NAMES_SIZE]);

/* For an output: whether `path` ends in `extension` or that and ".gz", in any case. */
bool kj_has_extension(const char *path, const char *extension);

/* What follows the first line of `text` that passes `test`, or NULL. The test sees the line without
 * its indent, and only the start of a long one. */
const char *kj_find_line(const char *text, bool (*test)(const char *line));

/* Whether most of the first lines are numbers or fields. One line gives a text format away, but
 * prose can hold such a line by chance. */
bool kj_is_mostly_data(const char *text);

/* Each is NULL if no format fits. The last two look at the available bytes; `named` is what
 * the first gave. */
const kj_file_format *kj_format_by_extension(const char *path);
const kj_file_format *kj_format_by_bytes(const kj_input *input);
const kj_file_format *kj_format_by_text(const kj_input *input, const kj_file_format *named);

/* For files that people bring but no reader takes: what each is and what to do, or NULL. */
const char *kj_advice_by_content(const kj_input *input);
const char *kj_advice_by_extension(const char *path);

/* Whether such a file may have data inside, so that a folder cannot be read without it. */
bool kj_may_hide_data(const kj_input *input);

/* Reads one file's bytes, which are neither compressed nor an archive. A NULL `format` is detected.
 */
bool kj_format_read(kj_reader *reader, const kj_file_format *format, kj_input *bytes);

#endif
