/* What only the files of this folder, and their tests, use. */
#ifndef KJ_DATAGEN_PRIVATE_H
#define KJ_DATAGEN_PRIVATE_H

#include "datagen/reading/reader.h"

/* copies.c */

/* The files of one folder or archive so far. Starts zeroed. */
typedef struct {
    struct kj_known_file *files;
    size_t count, capacity;
    kj_lexicon stems; /* of their names */
    size_t *latest;   /* for each stem, its last file plus 1 */
    size_t latest_capacity;
    size_t archives; /* that have been entered */
} kj_copies;

/* The archive that a file is in. Zeros stand for none. */
typedef struct {
    size_t number;      /* from 1 */
    size_t name_length; /* of the start of the file's name that names the archive */
} kj_home;

/* Tells of a file of the folder before any is read. If it is not packed, it is the one that counts,
 * so that a packed copy does not change the order of the rows. */
bool kj_copies_expect(kj_copies *copies, const char *path, kj_error *error);

/* Reads the unwrapped bytes of the reader's current file, or counts it as skipped if it is a packed
 * copy of another. Refuses two versions of one file, and the same rows in two formats. */
bool kj_copies_read(kj_copies *copies, kj_reader *reader, kj_home home, kj_input *bytes);

/* Whether a file of this name has been read. */
bool kj_copies_has(const kj_copies *copies, const char *name);

void kj_copies_release(kj_copies *copies);

/* unwrap.c */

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
