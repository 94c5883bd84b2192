/* Folders and nameless files. */
#ifndef KJ_BASE_FILES_H
#define KJ_BASE_FILES_H

#include "base/error.h"
#include "base/temporary.h"

/* Makes a folder and its missing parents. One that exists is no error. */
bool kj_make_folders(const char *path, kj_error *error);

/* Both follow symbolic links. */
bool kj_path_exists(const char *path);
bool kj_is_folder(const char *path);

/* Whether both paths exist and lead to one file. */
bool kj_same_file(const char *first, const char *second);

/* What changes when a file is written to or replaced. All zeros for what is no regular file. */
typedef struct {
    uint64_t device, inode, size;
    int64_t modified_ns, changed_ns;
} kj_file_stamp;

kj_file_stamp kj_stamp_of_path(const char *path);
kj_file_stamp kj_stamp_of_descriptor(int descriptor);

/* Fails, naming `label`, unless the two stamps are of one content. Renaming or removing an open
 * file is no change, but it does alter `changed_ns`, so that counts only with `strictly`. */
bool kj_check_unchanged(kj_file_stamp before, kj_file_stamp now, bool strictly, const char *label,
                        kj_error *error);

/* The folder that holds `path` ("." if it names none), to be freed. */
char *kj_parent_folder(const char *path, kj_error *error);

#endif
