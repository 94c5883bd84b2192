#include "harness/front/cli/output_guard.h"

#include <errno.h>
#include <fts.h>
#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/output.h"
#include "datagen/members.h"
#include "harness/bench/sweep/folder.h"

/* Where a path leads, whether or not a file is there yet. */
typedef struct {
    struct stat found; /* the file, or else the nearest folder on the way to it that exists */
    char *target;      /* the path with its links followed; NULL if it is written directly */
    const char *rest;  /* of the target, after `found`; empty if the file exists */
    bool is_file;      /* a regular one, now or when it is written */
} place;

static bool is_standard(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

static bool same_inode(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Looks for what holds the last part of `target`, and then for what holds that. */
static const char *find_holder(char *target, struct stat *folder) {
    for (char *slash = target + strlen(target);
         (slash = memrchr(target, '/', (size_t)(slash - target)));) {
        *slash = '\0';
        bool found = stat(slash == target ? "/" : target, folder) == 0;
        *slash = '/';
        if (found)
            return slash + 1;
    }
    return stat(".", folder) == 0 ? target : "";
}

static bool find_place(const char *path, place *where, kj_error *error) {
    *where = (place){.rest = ""};
    if (!is_standard(path) && !kj_output_target(path, &where->target, error))
        return false;
    bool exists =
        (is_standard(path) ? fstat(STDOUT_FILENO, &where->found) : stat(path, &where->found)) == 0;
    if (!exists && where->target)
        where->rest = find_holder(where->target, &where->found);
    where->is_file = exists ? S_ISREG(where->found.st_mode) : *where->rest;
    return true;
}

static bool same_place(const place *a, const place *b) {
    return a->is_file && b->is_file && same_inode(&a->found, &b->found) &&
           strcmp(a->rest, b->rest) == 0;
}

typedef struct {
    const char *name; /* for messages */
    place place;
    const kj_output_format *format; /* NULL for standard output, or a name that is refused */
} output;

static bool refuse_input(const output *out, kj_error *error) {
    return kj_fail_usage(error, "%s is an input; name another file for the output", out->name);
}

static bool refuse_new_rows(const output *out, const char *folder, kj_error *error) {
    return kj_fail_usage(error,
                         "%s lies in the input folder %s, and would be read as rows of it the next "
                         "time; name a place outside it",
                         out->name, folder);
}

/* A folder gives neither hidden files nor what is in hidden folders. */
static bool is_hidden(const char *path) {
    return path[0] == '.' || strstr(path, "/.");
}

/* A link that leads nowhere may lead to the output once that is written. */
static bool check_loose_link(const output *out, const char *link, const char *input,
                             kj_error *error) {
    place led_to;
    bool ok = find_place(link, &led_to, error)
                  ? !same_place(&led_to, &out->place) || refuse_new_rows(out, input, error)
                  : error->kind != KJ_ERROR_MEMORY;
    free(led_to.target);
    return ok;
}

static bool check_entry(const output *out, const FTSENT *entry, const char *input,
                        kj_error *error) {
    bool data = out->format && out->format->data;
    if (entry->fts_info == FTS_SLNONE)
        return !data || check_loose_link(out, entry->fts_path, input, error);
    if ((entry->fts_info != FTS_F && entry->fts_info != FTS_D) ||
        !same_inode(entry->fts_statp, &out->place.found))
        return true;
    if (entry->fts_info == FTS_D)
        return !data || is_hidden(out->place.rest) || refuse_new_rows(out, input, error);
    data |= entry->fts_level == FTS_ROOTLEVEL;
    return (data || kj_path_is_data(entry->fts_path, &data, error)) &&
           (!data || refuse_input(out, error));
}

/* Follows links as the readers do. What cannot be read is left for them to report. */
static bool check_input(const output *out, const char *input, kj_error *error) {
    char root[PATH_MAX];
    snprintf(root, sizeof root, "%s", is_standard(input) ? "/dev/stdin" : input);
    FTS *walk = fts_open((char *const[]){root, NULL}, FTS_LOGICAL, NULL);
    if (!walk)
        return errno != ENOMEM || kj_fail_memory(error);
    bool ok = true;
    for (FTSENT *entry; ok && (entry = fts_read(walk));) {
        if (entry->fts_level > FTS_ROOTLEVEL && is_hidden(entry->fts_name))
            fts_set(walk, entry, FTS_SKIP);
        else
            ok = check_entry(out, entry, input, error);
    }
    fts_close(walk);
    return ok;
}

/* `-o *.csr` gives -o the first of several data files. Content cannot tell that one from an earlier
 * output, but an output is newer than what it was made from. */
static bool lacks_its_name(const kj_planned_output *planned, const struct stat *earlier) {
    const char *path = planned->path, *next = planned->next_operand;
    size_t folder_length = (size_t)(basename(path) - path);
    kj_error unknown;
    struct stat input;
    if (!next || (strcmp(path, next) > 0 && strcasecmp(path, next) > 0) ||
        basename(next) != next + folder_length || strncmp(path, next, folder_length) != 0 ||
        kj_output_format_for(planned->kind, next, &unknown) !=
            kj_output_format_for(planned->kind, path, &unknown) ||
        stat(next, &input) != 0)
        return false;
    return earlier->st_mtim.tv_sec != input.st_mtim.tv_sec
               ? earlier->st_mtim.tv_sec < input.st_mtim.tv_sec
               : earlier->st_mtim.tv_nsec <= input.st_mtim.tv_nsec;
}

static bool check_replacement(const kj_planned_output *planned, const output *out,
                              kj_error *error) {
    if (!out->place.target || *out->place.rest || out->place.found.st_size == 0)
        return true;
    if (out->format->unmarked && lacks_its_name(planned, &out->place.found))
        return kj_fail_usage(error,
                             "%s looks like the first of the inputs, with the output's name "
                             "forgotten; to replace it, put -o after the inputs",
                             out->name);
    return kj_require_earlier_output(out->format, planned->path, error);
}

/* Of several faults, that of being an input is named, since it says most. */
static bool check_alone(const kj_planned_output *planned, kj_input_paths inputs, output *out,
                        kj_error *error) {
    bool standard = is_standard(planned->path);
    kj_error misnamed;
    out->format = standard ? NULL : kj_output_format_for(planned->kind, planned->path, &misnamed);
    for (size_t i = 0; out->place.is_file && i < inputs.count; i++)
        if (!check_input(out, inputs.paths[i], error))
            return false;
    if (standard)
        return true;
    if (strstr(out->place.rest, "/../")) /* making that folder would change where it leads */
        return kj_fail_usage(error, "%s leads out of a folder that does not exist", out->name);
    if (!out->format) {
        *error = misnamed;
        return false;
    }
    /* The file that a link leads to has a name of its own. */
    const char *target = out->place.target;
    if (target && kj_names_a_format(target) &&
        kj_output_format_for(planned->kind, target, &misnamed) != out->format)
        return kj_fail_usage(error, "%s is a link to %s, which would not hold what its name says",
                             out->name, target);
    return check_replacement(planned, out, error);
}

/* Open descriptors are written one after the other, so only a file that is replaced loses data. */
static bool check_apart(const output *first, const output *second, kj_error *error) {
    return !same_place(&first->place, &second->place) ||
           (!first->place.target && !second->place.target) ||
           kj_fail_usage(error, "two outputs both name %s; each needs a file of its own",
                         second->name);
}

bool kj_guard_outputs(const kj_planned_output *planned, size_t count, kj_input_paths inputs,
                      kj_error *error) {
    output *outputs = kj_allocate(count, sizeof *outputs, error);
    if (!outputs)
        return false;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = find_place(planned[i].path, &outputs[i].place, error);
        outputs[i].name = is_standard(planned[i].path) ? "standard output" : planned[i].path;
        for (size_t earlier = 0; ok && earlier < i; earlier++)
            ok = check_apart(&outputs[earlier], &outputs[i], error);
    }
    for (size_t i = 0; ok && i < count; i++)
        ok = check_alone(&planned[i], inputs, &outputs[i], error);
    for (size_t i = 0; i < count; i++)
        free(outputs[i].place.target);
    free(outputs);
    return ok;
}

bool kj_guard_output(const char *path, kj_output_kind kind, kj_input_paths inputs,
                     kj_error *error) {
    return kj_guard_outputs(&(kj_planned_output){.path = path, .kind = kind}, 1, inputs, error);
}

/* Puts `prefix` before the path of each output. */
static bool guard_under(const char *prefix, kj_planned_output *outputs, size_t count,
                        kj_input_paths inputs, kj_error *error) {
    char(*paths)[PATH_MAX] = kj_allocate(count, sizeof *paths, error);
    for (size_t i = 0; paths && i < count; i++) {
        snprintf(paths[i], sizeof *paths, "%s%s", prefix, outputs[i].path);
        outputs[i].path = paths[i];
    }
    bool ok = paths && kj_guard_outputs(outputs, count, inputs, error);
    free(paths);
    return ok;
}

bool kj_guard_results_folder(const char *folder, kj_input_paths inputs, kj_error *error) {
    kj_planned_output files[] = {{"/" KJ_RUNS_FILE, .kind = KJ_OUTPUT_RUNS},
                                 {"/" KJ_SUMMARY_FILE, .kind = KJ_OUTPUT_SUMMARY},
                                 {"/" KJ_PROVENANCE_FILE, .kind = KJ_OUTPUT_PROVENANCE},
                                 {"/" KJ_USED_SPEC_FILE, .kind = KJ_OUTPUT_USED_SPEC}};
    return guard_under(folder, files, KJ_COUNT_OF(files), inputs, error);
}

bool kj_guard_figure(const char *base, kj_error *error) {
    kj_planned_output files[] = {{".pdf", .kind = KJ_OUTPUT_FIGURE},
                                 {".svg", .kind = KJ_OUTPUT_FIGURE},
                                 {".png", .kind = KJ_OUTPUT_FIGURE},
                                 {".dat", .kind = KJ_OUTPUT_FIGURE},
                                 {".gp", .kind = KJ_OUTPUT_FIGURE}};
    return guard_under(base, files, KJ_COUNT_OF(files), KJ_NO_INPUTS, error);
}
