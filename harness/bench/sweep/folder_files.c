/* Changes to a results folder, each of which is safe against a kill at any moment. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "base/io.h"
#include "base/memory.h"
#include "harness/bench/sweep/private.h"

/* A record lock, since those work over NFS and children do not inherit them. */
static bool lock_file(const char *folder, const char *path, int descriptor, kj_error *error) {
    struct flock whole = {.l_type = F_WRLCK};
    struct stat held;
    struct stat named;
    if (fcntl(descriptor, F_SETLK, &whole) != 0) {
        if (errno != EACCES && errno != EAGAIN)
            return kj_fail_errno(error, path, "lock");
    } else if (fstat(descriptor, &held) == 0 && stat(path, &named) == 0 &&
               held.st_ino == named.st_ino) {
        return true; /* otherwise its holder removed it after we had opened it */
    }
    return kj_fail_at(error, folder, 0, "another sweep is writing this folder");
}

bool kj_folder_lock_take(const char *folder, kj_folder_lock *lock, kj_error *error) {
    char *path = kj_make_folders(folder, error) ? kj_format(error, "%s/.sweep-lock", folder) : NULL;
    if (!path)
        return false;
    int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, DEFFILEMODE);
    if (descriptor < 0) {
        kj_error_from_errno(error, folder, "write to the folder");
    } else if (lock_file(folder, path, descriptor, error)) {
        *lock = (kj_folder_lock){path, descriptor};
        return true;
    } else {
        close(descriptor);
    }
    free(path);
    return false;
}

void kj_folder_lock_release(kj_folder_lock *lock) {
    if (lock->path) {
        unlink(lock->path); /* one that stays is empty and locks nothing */
        close(lock->descriptor);
    }
    free(lock->path);
    *lock = (kj_folder_lock){0};
}

kj_output *kj_folder_output(const char *folder, const char *name, kj_error *error) {
    char *path = kj_format(error, "%s/%s", folder, name);
    kj_output *output = path ? kj_output_open(path, error) : NULL;
    free(path);
    return output;
}

bool kj_folder_remove(const char *folder, const char *name, kj_error *error) {
    char *path = kj_format(error, "%s/%s", folder, name);
    bool ok =
        path && (unlink(path) == 0 || errno == ENOENT || kj_fail_errno(error, path, "remove"));
    free(path);
    return ok;
}

bool kj_folder_has_runs(const char *folder, bool *has_runs, kj_error *error) {
    char *path = kj_format(error, "%s/" KJ_RUNS_FILE, folder);
    if (!path)
        return false;
    *has_runs = access(path, F_OK) == 0;
    bool ok = *has_runs || errno == ENOENT || kj_fail_errno(error, path, "look for the file");
    free(path);
    return ok;
}

static bool copy_file(const char *from, const char *to, kj_error *error) {
    size_t size = 0;
    char *bytes = kj_read_file(from, SIZE_MAX / 2, &size, error);
    bool ok = bytes && kj_write_file(to, bytes, size, error);
    free(bytes);
    return ok;
}

static bool move_file(const char *from, const char *to, kj_error *error) {
    return rename(from, to) == 0 || kj_fail_errno(error, from, "move");
}

static bool transfer(const char *from_folder, const char *to_folder, const char *name,
                     bool (*act)(const char *, const char *, kj_error *), kj_error *error) {
    char *from = kj_format(error, "%s/%s", from_folder, name);
    char *to = kj_format(error, "%s/%s", to_folder, name);
    bool ok = from && to && (!kj_path_exists(from) || act(from, to, error));
    free(from);
    free(to);
    return ok;
}

static char *first_free_place(const char *folder, kj_error *error) {
    for (unsigned number = 1;; number++) {
        char *place = kj_format(error, "%s/earlier/%u", folder, number);
        if (!place || !kj_path_exists(place))
            return place;
        free(place);
    }
}

/* The rows come last and in one step, so they are never without their provenance. */
static char *put_aside(const char *folder, bool (*act)(const char *, const char *, kj_error *),
                       kj_error *error) {
    char *place = first_free_place(folder, error);
    if (place && kj_make_folders(place, error) &&
        transfer(folder, place, KJ_PROVENANCE_FILE, copy_file, error) &&
        transfer(folder, place, KJ_USED_SPEC_FILE, copy_file, error) &&
        transfer(folder, place, KJ_SUMMARY_FILE, move_file, error) &&
        transfer(folder, place, KJ_RUNS_FILE, act, error))
        return place;
    free(place);
    return NULL;
}

char *kj_folder_move_aside(const char *folder, kj_error *error) {
    return put_aside(folder, move_file, error);
}

char *kj_folder_drop_kernels(const char *path, const kj_folder *folder, uint64_t kernels,
                             kj_error *error) {
    char *place = put_aside(path, copy_file, error);
    kj_output *output = place ? kj_folder_output(path, KJ_RUNS_FILE, error) : NULL;
    const kj_csv *csv = &folder->csv;
    for (size_t line = 0; output && line <= csv->row_count; line++)
        if (line == 0 || !(kernels >> folder->runs[line - 1].kernel & 1))
            kj_csv_write_row(kj_output_stream(output), csv->cells + line * csv->column_count,
                             csv->column_count);
    if (output && kj_output_commit(output, error))
        return place;
    free(place);
    return NULL;
}
