#include "datagen/bytes/wide.h"

#include <errno.h>
#include <string.h>

#include "base/memory.h"

enum { LONGEST_CHARACTER = 4 };

static bool read_converted(void *self, char *into, size_t room, size_t *got, kj_error *error) {
    kj_marked_text *text = self;
    if (!kj_input_want(text->bytes, LONGEST_CHARACTER, error))
        return false;
    size_t left = kj_input_available(text->bytes);
    char *out = into;
    iconv(text->converter, &text->bytes->next, &left, &out, &room);
    *got = (size_t)(out - into);
    return *got > 0 || left == 0 ||
           kj_fail_at(error, text->name, 0, "the %s text %s", text->encoding,
                      errno == EINVAL ? "ends inside a character: the file is truncated"
                                      : "holds bytes that are no character: the file is damaged");
}

bool kj_marked_text_open(kj_marked_text *text, kj_input *bytes, const char *name, kj_error *error) {
    static const struct {
        const char *mark;
        size_t size;
        const char *encoding;
    } marks[] = {{KJ_UTF8_MARK, 3, "UTF-8"},
                 {"\xFF\xFE\0\0", 4, "UTF-32LE"},
                 {"\0\0\xFE\xFF", 4, "UTF-32BE"},
                 {"\xFF\xFE", 2, "UTF-16LE"},
                 {"\xFE\xFF", 2, "UTF-16BE"}};
    *text = (kj_marked_text){.input = bytes, .bytes = bytes, .name = name};
    for (size_t i = 0; !text->encoding && i < KJ_COUNT_OF(marks); i++) {
        if (kj_input_starts_with(bytes, marks[i].mark, marks[i].size)) {
            text->encoding = marks[i].encoding;
            bytes->next += marks[i].size;
        }
    }
    if (!text->encoding || text->encoding == marks[0].encoding)
        return true;
    text->converter = iconv_open("UTF-8", text->encoding);
    if ((intptr_t)text->converter == -1)
        return kj_fail_errno(error, name, "convert its text");
    text->converted.from = (kj_stream){read_converted, text};
    text->input = &text->converted;
    return true;
}

void kj_marked_text_close(kj_marked_text *text) {
    if (text->input == &text->converted)
        iconv_close(text->converter);
    free(text->converted.buffer);
}
