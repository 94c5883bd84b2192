/* Opens a file and takes off its wrappings, compression and archives, until the bytes of the files
 * inside remain. */
#ifndef KJ_DATAGEN_UNWRAP_H
#define KJ_DATAGEN_UNWRAP_H

#include "datagen/copies.h"

/* Takes the unwrapped bytes of the reader's current file. */
typedef struct {
    bool (*read)(void *self, kj_reader *reader, kj_input *bytes);
    void *self;
} kj_content_reader;

/* Reads the rows of `path`, or of "-". `copies` is that of the folder or archive. */
bool kj_read_rows_of(kj_reader *reader, const char *path, kj_copies *copies);

/* For a file that holds no rows, and may be compressed but no archive. */
bool kj_read_content_of(kj_reader *reader, const char *path, kj_content_reader content);

#endif
