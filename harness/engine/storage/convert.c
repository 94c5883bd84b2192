#include "harness/engine/storage/convert.h"

#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/memory.h"
#include "base/output.h"
#include "harness/engine/storage/history.h"
#include "harness/engine/storage/page_writer.h"

typedef struct {
    kj_conversion how;
    const kj_derivation *derived; /* if set, it gives the rows in place of the source's paths */
    kj_sink pages;                /* the page writer */
    uint64_t rows;                /* so far */
    kj_file_table files;
    kj_held_rows held;
} conversion;

static bool keep_file(void *self, const char *name, kj_error *error) {
    conversion *job = self;
    return kj_file_table_add(&job->files, job->rows, name, error);
}

static bool put_unless_abandoned(void *self, const kj_row *row, const kj_row_tag *tag,
                                 kj_error *error) {
    conversion *job = self;
    if (job->how.abandoned && atomic_load_explicit(job->how.abandoned, memory_order_relaxed))
        return kj_fail(error, "abandoned");
    job->rows++;
    return job->pages.put(job->pages.self, row, tag, error);
}

static bool write_pages(conversion *job, int descriptor, const char *label, kj_dataset_facts *facts,
                        kj_error *error) {
    kj_conversion *how = &job->how;
    kj_page_writer *writer =
        kj_page_writer_open(descriptor, label, how->page_size, how->source.temporary_folder, error);
    if (!writer)
        return false;
    job->pages = kj_page_writer_sink(writer);
    if (how->most_held_bytes > 0)
        kj_page_writer_hold(writer, &job->held, how->most_held_bytes);
    if (how->keep_files)
        how->source.observer = (kj_file_observer){keep_file, job};
    kj_terms terms = {0};
    how->source.terms = &terms;
    kj_dataset_history history;
    kj_sink sink = {put_unless_abandoned, job};
    bool ok = (job->derived ? job->derived->produce(job->derived->self, sink, &history, error)
                            : kj_dataset_read(&how->source, sink, &history, error)) &&
              kj_page_writer_add_terms(writer, &terms.names, error) &&
              kj_page_writer_finish(writer, &history, facts, error);
    kj_lexicon_release(&terms.names);
    how->source.terms = NULL;
    kj_page_writer_close(writer);
    return ok;
}

bool kj_dataset_convert(const kj_source *source, uint32_t page_size, const char *path,
                        kj_dataset_facts *facts, kj_error *error) {
    kj_output *output = kj_output_open(path, error);
    if (!output)
        return false;
    conversion job = {.how = {.source = *source, .page_size = page_size}};
    bool ok = write_pages(&job, kj_output_descriptor(output), kj_output_name(output), facts, error);
    return kj_output_finish(output, ok, error);
}

static char *temporary_label(const char *folder, kj_error *error) {
    return kj_format(error, "temporary page file in %s", kj_temporary_folder(folder));
}

static kj_dataset *convert_to_temporary(conversion *job, kj_error *error) {
    const char *folder = job->how.source.temporary_folder;
    char *label = temporary_label(folder, error);
    int descriptor = label ? kj_temporary_file(folder, error) : -1;
    bool ok = descriptor >= 0 && write_pages(job, descriptor, label, NULL, error);
    free(label);
    const char *path = job->how.source.paths[0];
    kj_dataset *dataset = NULL;
    if (ok)
        dataset =
            kj_page_file_adopt(descriptor, strcmp(path, "-") ? path : "standard input", error);
    else if (descriptor >= 0)
        close(descriptor);
    if (dataset) {
        dataset->files = job->files;
        dataset->held = job->held;
    } else {
        kj_file_table_release(&job->files);
        kj_held_rows_release(&job->held);
    }
    return dataset;
}

kj_dataset *kj_dataset_derive(const kj_dataset *from, const kj_derivation *how, kj_error *error) {
    const char *label = from->label;
    conversion job = {
        .how = {.source = {.paths = &label, .temporary_folder = how->temporary_folder},
                .page_size = from->header.facts.page_size,
                .most_held_bytes = how->most_held_bytes},
        .derived = how};
    return convert_to_temporary(&job, error);
}

bool kj_dataset_open_in_place(const kj_source *source, uint32_t *page_size, kj_dataset **dataset,
                              kj_error *error) {
    *dataset = NULL;
    if (source->path_count != 1 || !kj_is_page_file(source->paths[0]))
        return true;
    kj_dataset *file = kj_page_file_open(source->paths[0], error);
    if (!file)
        return false;
    kj_dataset_facts *facts = &file->header.facts;
    *page_size = *page_size ? *page_size : facts->page_size;
    kj_preparation remaining;
    bool ok =
        kj_history_advance(&facts->history, &source->preparation, file->label, &remaining, error);
    if (ok && *page_size == facts->page_size && !kj_preparation_changes_rows(&remaining) &&
        !remaining.transpose)
        *dataset = file;
    else
        kj_dataset_close(file);
    return ok;
}

kj_dataset *kj_dataset_open_or_convert(const kj_conversion *how, kj_error *error) {
    conversion job = {.how = *how};
    kj_dataset *dataset;
    if (!kj_dataset_open_in_place(&how->source, &job.how.page_size, &dataset, error) || dataset)
        return dataset;
    return convert_to_temporary(&job, error);
}

kj_dataset *kj_dataset_open(const kj_source *source, uint32_t page_size, kj_error *error) {
    return kj_dataset_open_or_convert(&(kj_conversion){.source = *source, .page_size = page_size},
                                      error);
}

bool kj_dataset_write_held_rows(kj_dataset *dataset, const char *temporary_folder,
                                kj_error *error) {
    char *label = temporary_label(temporary_folder, error);
    kj_page_target file = {dataset->descriptor, label, &dataset->header.facts};
    bool ok = label && kj_held_rows_write(&dataset->held, file, error);
    free(label);
    return ok;
}
