/* What libarchive reads for us: tar and zip archives, and bzip2, xz and zstd. */
#ifndef KJ_DATAGEN_BYTES_ARCHIVE_H
#define KJ_DATAGEN_BYTES_ARCHIVE_H

#include "datagen/bytes/input.h"

typedef struct kj_archive kj_archive;

/* Each is NULL after a failure. `name` and `error`, which gets every failure, outlive the archive.
 * Compressed data is one member, and kj_archive_stream gives it at once. */
kj_archive *kj_archive_open_compressed(kj_input *from, const char *name, kj_error *error);
kj_archive *kj_archive_open_tar(kj_input *from, const char *name, kj_error *error);

/* Only its table at the end shows that a zip archive is whole, so it must be read by position. */
kj_archive *kj_archive_open_zip(kj_file_stream file, uint64_t size, kj_error *error);

/* Its texts last until the next member. */
typedef struct {
    const char *path;   /* NULL after the last */
    const char *target; /* of a link, which has no content; otherwise NULL */
    bool symbolic;
} kj_archive_member;

/* Passes over what is neither a file nor a link. */
bool kj_archive_next(kj_archive *archive, kj_archive_member *member);

/* The current member's content. */
kj_stream kj_archive_stream(kj_archive *archive);

void kj_archive_close(kj_archive *archive); /* accepts NULL */

#endif
