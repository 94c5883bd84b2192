#include "datagen/file_list.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/files.h"
#include "datagen/formats/format.h"
#include "datagen/formats/parts/cells.h"
#include "datagen/members.h"

void kj_file_list_release(kj_file_list *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->paths[i]);
    free(list->paths);
    *list = (kj_file_list){0};
}

/* Takes over `path`, which is NULL after a failed allocation. */
static bool append(kj_file_list *list, char *path, kj_error *error) {
    if (!path || !kj_reserve(&list->paths, &list->capacity, list->count + 1, sizeof path, error)) {
        free(path);
        return false;
    }
    list->paths[list->count++] = path;
    return true;
}

static int by_bytes(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* All but the hidden ones, in an order that no locale changes. */
static bool list_children(const char *folder, kj_file_list *children, kj_error *error) {
    DIR *listing = opendir(folder);
    if (!listing)
        return kj_fail_errno(error, folder, "open");
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    bool ok = true;
    while (ok) {
        errno = 0;
        const struct dirent *child = readdir(listing);
        if (!child) {
            ok = errno == 0 || kj_fail_errno(error, folder, "read");
            break;
        }
        if (child->d_name[0] != '.')
            ok = append(children, kj_format(error, "%s%s%s", folder, slash, child->d_name), error);
    }
    closedir(listing);
    if (children->count > 0)
        qsort(children->paths, children->count, sizeof *children->paths, by_bytes);
    return ok;
}

/* The first of a folder's files that has this role in the 10x set of `path`, or NULL. */
static const char *find_cell_file(const kj_file_list *children, const char *path, int role) {
    for (size_t i = 0; i < children->count; i++)
        if (kj_cell_role(children->paths[i]) == role && kj_same_cell_set(children->paths[i], path))
            return children->paths[i];
    return NULL;
}

static bool is_in_cell_set(const kj_file_list *children, const char *path) {
    return kj_cell_role(path) != KJ_CELL_FILES && find_cell_file(children, path, KJ_BARCODES) &&
           find_cell_file(children, path, KJ_FEATURES) &&
           find_cell_file(children, path, KJ_CELL_MATRIX);
}

static bool add_cell_set(kj_file_list *list, const kj_file_list *children, const char *matrix,
                         kj_error *error) {
    for (int role = 0; role < KJ_CELL_MATRIX; role++)
        if (!append(list, kj_format(error, "%s", find_cell_file(children, matrix, role)), error))
            return false;
    return append(list, kj_format(error, "%s", matrix), error);
}

static bool add_member(kj_file_list *list, const kj_file_list *children, const char *path,
                       kj_error *error) {
    if (is_in_cell_set(children, path))
        return kj_cell_role(path) != KJ_CELL_MATRIX || add_cell_set(list, children, path, error);
    bool data;
    if (!kj_path_is_data(path, &data, error))
        return false;
    list->skipped += !data;
    return !data || append(list, kj_format(error, "%s", path), error);
}

/* A walk through one folder. */
typedef struct {
    kj_file_list *list;
    const char *advice; /* on a file that was left out */
    bool has_links;     /* symbolic ones */
} walk;

static bool is_link(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
}

static bool add_folder(walk *state, const char *folder, int depth, kj_error *error) {
    if (depth > KJ_MOST_FOLDER_DEPTH)
        return kj_fail_at(error, folder, 0, "folders are nested over the limit of %d deep",
                          KJ_MOST_FOLDER_DEPTH);
    kj_file_list children = {0};
    bool ok = list_children(folder, &children, error);
    for (size_t i = 0; ok && i < children.count; i++) {
        const char *path = children.paths[i];
        if (!state->advice)
            state->advice = kj_advice_by_extension(path);
        struct stat status = {0};
        bool link = lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
        state->has_links |= link;
        ok = (link ? kj_is_folder(path) : S_ISDIR(status.st_mode))
                 ? add_folder(state, path, depth + 1, error)
                 : add_member(state->list, &children, path, error);
    }
    kj_file_list_release(&children);
    return ok;
}

/* Whether a symbolic link lies on the way from the folder, whose name is `root` bytes long. */
static bool is_linked(char *path, size_t root) {
    bool linked = is_link(path);
    for (char *slash = path + root; !linked && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        linked = is_link(path);
    }
    return linked;
}

/* A link that leads nowhere is new, and reading it reports that. */
static bool note_file(kj_lexicon *seen, const char *path, bool *is_new, kj_error *error) {
    char *real = realpath(path, NULL);
    const char *name = real ? real : path;
    uint32_t count = seen->count;
    uint32_t number;
    bool ok = kj_lexicon_add(seen, name, strlen(name), &number, error);
    *is_new = seen->count > count;
    free(real);
    return ok;
}

/* Drops each symbolic link to a file that is listed by its own name, or by an earlier link. Several
 * 10x sets may share their labels. */
static bool drop_aliases(kj_file_list *list, size_t first, size_t root, kj_error *error) {
    kj_lexicon seen = {0};
    bool ok = true;
    bool is_new;
    for (size_t i = first; ok && i < list->count; i++)
        ok = is_linked(list->paths[i], root) || note_file(&seen, list->paths[i], &is_new, error);
    size_t kept = first;
    for (size_t i = first; i < list->count; i++) {
        char *path = list->paths[i];
        is_new = true;
        if (ok && kj_cell_role(path) >= KJ_CELL_MATRIX && is_linked(path, root))
            ok = note_file(&seen, path, &is_new, error);
        list->paths[kept++] = path;
        list->skipped += !is_new;
        if (!is_new)
            do
                free(list->paths[--kept]);
            while (kept > first && kj_cell_role(list->paths[kept - 1]) < KJ_CELL_MATRIX);
    }
    list->count = kept;
    kj_lexicon_release(&seen);
    return ok;
}

bool kj_file_list_add(kj_file_list *list, const char *path, kj_error *error) {
    bool standard = strcmp(path, "-") == 0;
    struct stat status;
    if (!standard && stat(path, &status) != 0)
        return kj_fail_errno(error, path, "open");
    if (standard || !S_ISDIR(status.st_mode))
        return append(list, kj_format(error, "%s", path), error);
    size_t count_before = list->count;
    walk state = {list, kj_advice_by_extension(path), false};
    if (!add_folder(&state, path, 1, error) ||
        (state.has_links && !drop_aliases(list, count_before, strlen(path), error)))
        return false;
    if (list->count > count_before)
        return true;
    if (state.advice)
        return kj_fail_at(error, path, 0, "the folder holds no data files: %s", state.advice);
    char names[KJ_FORMAT_NAMES_SIZE];
    return kj_fail_at(error, path, 0,
                      "the folder holds no data files: none is %s or a page file, and a table or a "
                      "FASTA file must be named itself",
                      kj_format_names(true, names));
}
