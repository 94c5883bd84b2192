/* Lets a folder give each of its rows once, though it holds a file both as it is and compressed,
 * an archive beside its unpacked files, or one file in two formats. */
#ifndef KJ_DATAGEN_COPIES_H
#define KJ_DATAGEN_COPIES_H

#include "datagen/reading/reader.h"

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

#endif
