/* Streams XML through expat, within the limits on depth and size. */
#ifndef KJ_DATAGEN_READING_XML_H
#define KJ_DATAGEN_READING_XML_H

#include <strings.h>

#include "datagen/reading/reader.h"

/* Names come without a namespace prefix, and the root has depth 1. A handler that returns false has
 * set the reader's error, and none is called after it. */
typedef struct {
    bool (*start)(void *self, const char *name, const char **attributes, unsigned depth);
    bool (*end)(void *self, const char *name);
    bool (*text)(void *self, const char *text, size_t length);
    void *self;
} kj_xml_handlers;

bool kj_xml_read(kj_reader *reader, kj_xml_handlers handlers);

static inline bool kj_xml_is(const char *name, const char *wanted) {
    return strcasecmp(name, wanted) == 0;
}

/* An attribute's value, or "" if it is missing. */
const char *kj_xml_attribute(const char **attributes, const char *name);

#define KJ_XML_ABSENT UINT64_MAX

/* Reads an attribute that holds a whole number. A missing one leaves `*value` as it is. */
bool kj_xml_whole(kj_reader *reader, const char **attributes, const char *name, uint64_t *value);

#endif
