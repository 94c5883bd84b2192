#include "harness/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernels/base/memory.h"

const char *kj_temporary_folder(const char *chosen) {
    const char *choices[] = {chosen, getenv("KNNJOIN_TMPDIR"), getenv("TMPDIR")};
    for (size_t i = 0; i < KJ_COUNT_OF(choices); i++)
        if (choices[i] && *choices[i])
            return choices[i];
    return access("/var/tmp", W_OK | X_OK) == 0 ? "/var/tmp" : "/tmp";
}

int kj_temporary_file(const char *folder, kj_error *error) {
    folder = kj_temporary_folder(folder);
    int descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (descriptor >= 0)
        return descriptor;

    /* NFS, among others, has no O_TMPFILE. There the file has a name for a moment. */
    char *path = kj_format(error, "%s/knnjoin-XXXXXX", folder);
    if (!path)
        return -1;
    descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0) {
        kj_error_from_errno(error, folder, "make a temporary file");
    } else if (unlink(path) != 0) {
        kj_error_from_errno(error, path, "remove");
        close(descriptor);
        descriptor = -1;
    }
    free(path);
    return descriptor;
}

static bool make_folder(const char *path, kj_error *error) {
    if (mkdir(path, 0777) == 0)
        return true;
    int cause = errno;
    if (kj_is_folder(path))
        return true;
    errno = cause == EEXIST ? ENOTDIR : cause;
    return kj_fail_errno(error, path, "make the folder");
}

bool kj_make_folders(const char *path, kj_error *error) {
    char *prefix = kj_format(error, "%s", path);
    if (!prefix)
        return false;
    bool ok = true;
    for (char *c = prefix; ok && *c; c++) {
        if (*c != '/' || c == prefix)
            continue;
        *c = '\0';
        ok = make_folder(prefix, error);
        *c = '/';
    }
    free(prefix);
    return ok && make_folder(path, error);
}

bool kj_path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool kj_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool kj_same_file(const char *first, const char *second) {
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

char *kj_parent_folder(const char *path, kj_error *error) {
    const char *slash = strrchr(path, '/');
    if (!slash)
        return kj_format(error, ".");
    return kj_format(error, "%.*s", slash == path ? 1 : (int)(slash - path), path);
}
