/* Turns inputs into page files, where they are not fit to be used as they are. */
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/memory.h"
#include "base/output.h"
#include "harness/engine/storage/history.h"
#include "harness/engine/storage/page_file.h"
#include "harness/engine/storage/page_writer.h"

typedef struct {
    kj_source source;
    const kj_derivation *derived; /* if set, it gives the rows in place of the source's paths */
    uint32_t page_size;
    atomic_bool *abandoned; /* set when the result is no longer wanted; may be NULL */
    kj_sink pages;          /* the page writer, while converting */
    uint64_t rows;          /* so far */
    bool keep_files;
    kj_file_table *files; /* where they are kept, while converting */
    uint64_t most_held_bytes;
    kj_held_rows *held; /* likewise */
} conversion;

static bool keep_file(void *self, const char *name, kj_error *error) {
    conversion *job = self;
    return kj_file_table_add(job->files, job->rows, name, error);
}

static bool put_unless_abandoned(void *self, const kj_row *row, const kj_row_tag *tag,
                                 kj_error *error) {
    conversion *job = self;
    if (job->abandoned && atomic_load_explicit(job->abandoned, memory_order_relaxed))
        return kj_fail(error, "abandoned");
    job->rows++;
    return job->pages.put(job->pages.self, row, tag, error);
}

static bool write_pages(conversion job, int descriptor, const char *label, kj_dataset_facts *facts,
                        kj_error *error) {
    kj_page_writer *writer =
        kj_page_writer_open(descriptor, label, job.page_size, job.source.temporary_folder, error);
    if (!writer)
        return false;
    job.pages = kj_page_writer_sink(writer);
    if (job.most_held_bytes > 0)
        kj_page_writer_hold(writer, job.held, job.most_held_bytes);
    if (job.keep_files)
        job.source.observer = (kj_file_observer){keep_file, &job};
    kj_dataset_history history;
    kj_sink sink = {put_unless_abandoned, &job};
    bool ok = (job.derived ? job.derived->produce(job.derived->self, sink, &history, error)
                           : kj_dataset_read(&job.source, sink, &history, error)) &&
              kj_page_writer_finish(writer, &history, facts, error);
    kj_page_writer_close(writer);
    return ok;
}

bool kj_dataset_convert(const kj_source *source, uint32_t page_size, const char *path,
                        kj_dataset_facts *facts, kj_error *error) {
    kj_output *output = kj_output_open(path, error);
    if (!output)
        return false;
    conversion job = {.source = *source, .page_size = page_size};
    bool ok = write_pages(job, kj_output_descriptor(output), kj_output_name(output), facts, error);
    return kj_output_finish(output, ok, error);
}

static char *temporary_label(const char *folder, kj_error *error) {
    return kj_format(error, "temporary page file in %s", kj_temporary_folder(folder));
}

static kj_dataset *convert_to_temporary(conversion job, kj_error *error) {
    const char *folder = job.source.temporary_folder;
    char *label = temporary_label(folder, error);
    int descriptor = label ? kj_temporary_file(folder, error) : -1;
    kj_file_table files = {0};
    kj_held_rows held = {0};
    job.files = &files;
    job.held = &held;
    bool ok = descriptor >= 0 && write_pages(job, descriptor, label, NULL, error);
    free(label);
    const char *path = job.source.paths[0];
    kj_dataset *dataset = NULL;
    if (ok)
        dataset =
            kj_page_file_adopt(descriptor, strcmp(path, "-") ? path : "standard input", error);
    else if (descriptor >= 0)
        close(descriptor);
    if (dataset) {
        dataset->files = files;
        dataset->held = held;
    } else {
        kj_file_table_release(&files);
        kj_held_rows_release(&held);
    }
    return dataset;
}

kj_dataset *kj_dataset_derive(const kj_dataset *from, const kj_derivation *how, kj_error *error) {
    const char *label = from->label;
    return convert_to_temporary(
        (conversion){.source = {.paths = &label, .temporary_folder = how->temporary_folder},
                     .derived = how,
                     .page_size = from->header.facts.page_size,
                     .most_held_bytes = how->most_held_bytes},
        error);
}

static kj_dataset *open_or_convert(conversion job, kj_error *error) {
    if (job.source.path_count != 1 || !kj_is_page_file(job.source.paths[0]))
        return convert_to_temporary(job, error);
    kj_dataset *dataset = kj_page_file_open(job.source.paths[0], error);
    if (!dataset)
        return NULL;
    kj_dataset_facts facts = dataset->header.facts;
    job.page_size = job.page_size ? job.page_size : facts.page_size;
    kj_preparation remaining;
    bool ok = kj_history_advance(&facts.history, &job.source.preparation, dataset->label,
                                 &remaining, error);
    if (ok && job.page_size == facts.page_size && !kj_preparation_changes_rows(&remaining))
        return dataset;
    kj_dataset_close(dataset);
    return ok ? convert_to_temporary(job, error) : NULL;
}

kj_dataset *kj_dataset_open(const kj_source *source, uint32_t page_size, kj_error *error) {
    return open_or_convert((conversion){.source = *source, .page_size = page_size}, error);
}

/* S decides, since it is usually the larger and so the dearer to page again. */
static bool choose_page_size(const kj_pair_request *request, uint32_t *page_size, kj_error *error) {
    *page_size = request->page_size;
    const char *paths[] = {request->s_path, request->r_path};
    for (size_t i = 0; i < KJ_COUNT_OF(paths) && *page_size == 0; i++) {
        if (!kj_is_page_file(paths[i]))
            continue;
        kj_dataset *dataset = kj_page_file_open(paths[i], error);
        if (!dataset)
            return false;
        *page_size = dataset->header.facts.page_size;
        kj_dataset_close(dataset);
    }
    return true;
}

typedef struct {
    conversion job;
    kj_dataset *dataset;
    bool failed_first; /* its error is the cause, and not a consequence of the other side's */
    kj_error error;
} side;

static void *open_side(void *self) {
    side *opened = self;
    opened->dataset = open_or_convert(opened->job, &opened->error);
    if (!opened->dataset)
        opened->failed_first = !atomic_exchange(opened->job.abandoned, true);
    return NULL;
}

static void open_sides(const kj_pair_request *request, side *r, side *s) {
    bool same = strcmp(request->r_path, request->s_path) == 0 ||
                kj_same_file(request->r_path, request->s_path);
    /* A pipe may block for ever, and could then not be abandoned. */
    bool apart = request->concurrently && !same && strcmp(request->r_path, "-") != 0 &&
                 strcmp(request->s_path, "-") != 0;
    pthread_t thread;
    if (apart && pthread_create(&thread, NULL, open_side, s) == 0) {
        open_side(r);
        pthread_join(thread, NULL);
        return;
    }
    open_side(r);
    if (r->dataset && same) {
        s->dataset = r->dataset;
        s->dataset->both_sides = true;
    } else if (r->dataset) {
        open_side(s);
    }
}

static bool write_held_rows(kj_dataset *dataset, const char *label, kj_error *error) {
    kj_page_target file = {dataset->descriptor, label, &dataset->header.facts};
    return kj_held_rows_write(&dataset->held, file, error);
}

/* Sides that do not fit together are joined through frames, and held rows would come on top. */
static bool limit_held_rows(const kj_pair_request *request, kj_dataset *r, kj_dataset *s,
                            kj_error *error) {
    uint64_t pages = r->header.facts.pages + s->header.facts.pages;
    if (r->held.count + s->held.count == 0 ||
        pages * r->header.facts.page_size <= request->most_held_bytes)
        return true;
    char *label = temporary_label(request->temporary_folder, error);
    bool ok = label && write_held_rows(r, label, error) && write_held_rows(s, label, error);
    free(label);
    return ok;
}

static bool check_exists(const char *path, kj_error *error) {
    return strcmp(path, "-") == 0 || access(path, F_OK) == 0 || kj_fail_errno(error, path, "open");
}

bool kj_dataset_open_pair(const kj_pair_request *request, kj_dataset **r, kj_dataset **s,
                          kj_error *error) {
    *r = *s = NULL;
    atomic_bool abandoned = false;
    conversion job = {.source = {.path_count = 1,
                                 .preparation = request->preparation,
                                 .temporary_folder = request->temporary_folder},
                      .abandoned = &abandoned,
                      .keep_files = request->keep_files,
                      .most_held_bytes = request->most_held_bytes};
    if (!check_exists(request->r_path, error) || !check_exists(request->s_path, error) ||
        !choose_page_size(request, &job.page_size, error))
        return false;
    side outer = {.job = job};
    side inner = {.job = job};
    outer.job.source.paths = &request->r_path;
    inner.job.source.paths = &request->s_path;
    open_sides(request, &outer, &inner);
    if (!outer.dataset || !inner.dataset) {
        *error = outer.failed_first ? outer.error : inner.error;
    } else if (kj_dataset_spread(&outer.dataset, request->temporary_folder,
                                 request->most_held_bytes, error) &&
               limit_held_rows(request, outer.dataset, inner.dataset, error)) {
        *r = outer.dataset;
        *s = inner.dataset;
        return true;
    }
    kj_dataset_close(outer.dataset);
    kj_dataset_close(inner.dataset);
    return false;
}
