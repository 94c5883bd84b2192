/* Folders and nameless files. */
#ifndef KJ_SYSTEM_FILES_H
#define KJ_SYSTEM_FILES_H

#include "kernels/base/error.h"

/* `chosen` unless it is NULL or empty; else $KNNJOIN_TMPDIR, $TMPDIR, or /var/tmp (which, unlike
 * /tmp, is seldom held in memory), or /tmp where that cannot be written. */
const char *kj_temporary_folder(const char *chosen);

/* A descriptor for reading and writing a file in kj_temporary_folder(folder), or -1. The file has
 * no name, so it is gone when the descriptor closes, however the process ends. */
int kj_temporary_file(const char *folder, kj_error *error);

/* Makes a folder and its missing parents. One that exists is no error. */
bool kj_make_folders(const char *path, kj_error *error);

/* Both follow symbolic links. */
bool kj_path_exists(const char *path);
bool kj_is_folder(const char *path);

/* Whether both paths exist and lead to one file. */
bool kj_same_file(const char *first, const char *second);

/* The folder that holds `path` ("." if it names none), to be freed. */
char *kj_parent_folder(const char *path, kj_error *error);

#endif
