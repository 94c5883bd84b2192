/* Walks the regular files of a tar archive (ustar, GNU or pax) without seeking. */
#ifndef KJ_DATAGEN_BYTES_TAR_H
#define KJ_DATAGEN_BYTES_TAR_H

#include "datagen/bytes/input.h"

enum { KJ_TAR_BLOCK = 512 };

/* Set the first two fields and zero the rest. */
typedef struct {
    kj_input *from;
    const char *name;
    char member[1024]; /* the current file's path; empty after the last */
    uint64_t left;     /* its unread bytes */
    uint64_t padding;  /* the bytes from its end to the next header */
    uint64_t links;    /* passed so far; they have no content to read */
} kj_tar;

/* Looks at the available bytes, of which it needs KJ_TAR_BLOCK. */
bool kj_is_tar(const kj_input *input);

bool kj_tar_next(kj_tar *tar, kj_error *error);

/* The current file's content. */
kj_stream kj_tar_stream(kj_tar *tar);

#endif
