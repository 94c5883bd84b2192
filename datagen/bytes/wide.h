/* Text with a byte-order mark of UTF-16 or UTF-32 becomes UTF-8. Other text stays as it is. */
#ifndef KJ_DATAGEN_BYTES_WIDE_H
#define KJ_DATAGEN_BYTES_WIDE_H

#include <iconv.h>

#include "datagen/bytes/input.h"

#define KJ_UTF8_MARK "\xEF\xBB\xBF"

/* Do not move it while it is open. */
typedef struct {
    kj_input *input;      /* the text, past its mark: `bytes` or `converted` */
    const char *encoding; /* that the mark states; NULL without one */
    kj_input *bytes;
    const char *name;
    iconv_t converter;
    kj_input converted;
} kj_marked_text;

/* Looks at the available bytes. Close it after a failure too. */
bool kj_marked_text_open(kj_marked_text *text, kj_input *bytes, const char *name, kj_error *error);
void kj_marked_text_close(kj_marked_text *text);

#endif
