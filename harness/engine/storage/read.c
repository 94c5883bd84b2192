/* Streams a mixture of page files and other inputs as one data set. */
#include <stdio.h>

#include "harness/engine/storage/history.h"
#include "harness/engine/storage/page_file.h"

/* Gives the rows of several inputs one run of ids. */
typedef struct {
    kj_sink next;
    uint64_t rows;
} numbering;

static bool put_numbered(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    numbering *ids = self;
    if (ids->rows == KJ_NO_ROW)
        return kj_fail(error, "a data set holds at most %u rows", KJ_NO_ROW);
    kj_row numbered = {row->dims, row->weights, row->nnz, (uint32_t)ids->rows++};
    return ids->next.put(ids->next.self, &numbered, tag, error);
}

static bool read_page_file(const kj_source *source, kj_sink sink, kj_dataset_history *history,
                           kj_error *error) {
    kj_dataset *dataset = kj_page_file_open(source->paths[0], error);
    if (!dataset)
        return false;
    *history = dataset->header.facts.history;
    kj_row_filter filter = {.next = sink};
    bool ok = kj_history_advance(history, &source->preparation, dataset->label, &filter.preparation,
                                 error) &&
              kj_dataset_scan(dataset, kj_row_filter_sink(&filter), error);
    kj_row_filter_release(&filter);
    kj_dataset_close(dataset);
    return ok;
}

static bool read_other_files(const kj_source *source, kj_sink sink, kj_dataset_history *history,
                             kj_error *error) {
    kj_source_summary summary;
    if (!kj_source_read(source, sink, &summary, error))
        return false;
    *history = (kj_dataset_history){.binned = summary.binned,
                                    .peptides = summary.peptides,
                                    .preparation = source->preparation,
                                    .columns = summary.columns,
                                    .skipped_scans = summary.skipped_scans,
                                    .skipped_peaks = summary.skipped_peaks,
                                    .skipped_files = summary.skipped_files,
                                    .cut_spectra = summary.cut_spectra,
                                    .profile_spectra = summary.profile_spectra,
                                    .skipped_proteins = summary.skipped_proteins};
    if (summary.peptides)
        kj_digestion_text(&source->preparation.digestion, history->digestion);
    snprintf(history->origin, sizeof history->origin, "%s", summary.format);
    return true;
}

bool kj_dataset_read(const kj_source *source, kj_sink sink, kj_dataset_history *history,
                     kj_error *error) {
    if (source->path_count == 0)
        return kj_fail_usage(error, "no input was named");
    numbering ids = {.next = sink};
    kj_sink numbered = {put_numbered, &ids};
    for (size_t done = 0; done < source->path_count;) {
        kj_source part = *source;
        part.paths += done;
        part.path_count = 1;
        bool paged = kj_is_page_file(part.paths[0]);
        while (!paged && done + part.path_count < source->path_count &&
               !kj_is_page_file(part.paths[part.path_count]))
            part.path_count++;

        kj_dataset_history next;
        if (!(paged ? read_page_file : read_other_files)(&part, numbered, &next, error))
            return false;
        if (done == 0)
            *history = next;
        else if (!kj_history_append(history, &next, part.paths[0], error))
            return false;
        done += part.path_count;
    }
    return true;
}
