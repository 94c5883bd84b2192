/* Streams a mixture of page files and other inputs as one data set. */
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "datagen/file_list.h"
#include "datagen/formats/format.h"
#include "datagen/transpose.h"
#include "harness/engine/storage/history.h"
#include "harness/engine/storage/page_file.h"
#include "harness/engine/storage/repeats.h"

enum { NAME_SIZE = 320, OPEN_FOLDERS = 16 }; /* a longer name is cut in messages */

/* The dimensions that one file reaches. */
typedef struct {
    char name[NAME_SIZE];
    uint64_t dimensions;
} reach;

/* A part is one page file, or a run of other inputs. */
typedef struct {
    const kj_source *source;
    kj_sink next;
    bool transposing; /* the whole, afterwards */
    uint64_t rows;
    uint64_t skipped_files, skipped_scans; /* of the parts that have no history of their own */
    size_t parts;
    kj_dataset_history *history; /* of the parts so far, as are the terms */
    kj_terms *terms;
    char first_part[NAME_SIZE]; /* empty until it has been read */
    kj_repeats *repeats;        /* while in a folder with page files */

    reach file; /* that is being read */
    bool uses_index_0;
    reach part_from_1; /* the widest file without an index 0: of this part ... */
    reach from_1;      /* ... and of the parts that may hold svmlight of an unknown base */
    uint64_t matrix_columns;
} reading;

static void keep_wider(reach *kept, const reach *other) {
    if (other->dimensions > kept->dimensions)
        *kept = *other;
}

static void leave_file(reading *job) {
    if (!job->uses_index_0)
        keep_wider(&job->part_from_1, &job->file);
    job->file.dimensions = 0;
    job->uses_index_0 = false;
}

static bool enter_file(void *self, const char *name, kj_error *error) {
    reading *job = self;
    leave_file(job);
    snprintf(job->file.name, sizeof job->file.name, "%s", name);
    kj_file_observer observer = job->source->observer;
    return (!job->repeats || kj_repeats_enter(job->repeats, name, job->parts, error)) &&
           (!observer.entering || job->transposing ||
            observer.entering(observer.self, name, error));
}

/* Gives the rows of all parts one run of ids. */
static bool put_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    reading *job = self;
    if (job->rows == KJ_NO_ROW)
        return kj_fail(error, "a data set holds at most %u rows", KJ_NO_ROW);
    if (row->nnz > 0) {
        job->uses_index_0 |= row->dims[0] == 0;
        job->file.dimensions = KJ_MAX(job->file.dimensions, row->dims[row->nnz - 1] + 1ULL);
    }
    kj_row numbered = {row->dims, row->weights, row->nnz, (uint32_t)job->rows++};
    return (!job->repeats || kj_repeats_add(job->repeats, row, tag->name, error)) &&
           job->next.put(job->next.self, &numbered, tag, error);
}

static bool read_page_file(reading *job, const kj_source *part, kj_dataset_history *history,
                           kj_error *error) {
    const char *path = part->paths[0];
    kj_dataset *dataset = kj_page_file_open(path, error);
    if (!dataset)
        return false;
    *history = dataset->header.facts.history;
    kj_row_filter filter = {.next = {put_row, job}};
    bool ok = kj_history_advance(history, &part->preparation, path, &filter.preparation, error);
    if (ok && (job->transposing ? history->preparation.transpose : filter.preparation.transpose))
        ok = kj_fail_at(error, path, 0,
                        "only some page files of this data set have been transposed; convert "
                        "them alike");
    ok = ok && enter_file(job, path, error) && kj_dataset_terms(dataset, part->terms, error) &&
         kj_dataset_scan(dataset, kj_row_filter_sink(&filter), error);
    kj_row_filter_release(&filter);
    kj_dataset_close(dataset);
    return ok;
}

static bool read_other_files(reading *job, const kj_source *part, kj_dataset_history *history,
                             kj_error *error) {
    /* Transposed rows belong to no one file, so nobody else names one for them. */
    if (job->repeats && part->preparation.transpose && !enter_file(job, part->paths[0], error))
        return false;
    kj_source_summary summary;
    if (!kj_source_read(part, (kj_sink){put_row, job}, &summary, error))
        return false;
    *history = kj_history_of_source(&summary, part);
    return true;
}

static void note_index_base(reading *job, const kj_dataset_history *part) {
    leave_file(job);
    const kj_preparation *done = &part->preparation;
    bool may_hold_svmlight = strcmp(part->origin, "mixed") == 0 && !done->index_base_given &&
                             !done->transpose && part->terms_kind == KJ_TERMS_NONE;
    if (kj_index_base_is_in_doubt(part) || may_hold_svmlight)
        keep_wider(&job->from_1, &job->part_from_1);
    if (!kj_index_base_is_in_doubt(part))
        job->matrix_columns = KJ_MAX(job->matrix_columns, part->columns);
    job->part_from_1.dimensions = 0;
}

/* Takes over the terms of the first part. One without rows has no origin. */
static bool add_part(reading *job, const char *name, const kj_dataset_history *part,
                     kj_terms *terms, kj_error *error) {
    if (!*part->origin) {
        job->skipped_files += part->skipped_files;
        job->skipped_scans += part->skipped_scans;
        return true;
    }
    note_index_base(job, part);
    if (!*job->first_part) {
        snprintf(job->first_part, sizeof job->first_part, "%s", name);
        *job->history = *part;
        *job->terms = *terms;
        *terms = (kj_terms){0};
        return true;
    }
    if (!kj_same_lexicon(&job->terms->names, &terms->names))
        return kj_fail(error,
                       "%s and %s do not have the same terms, and a page file's cannot be numbered "
                       "anew; give their sources to one call of convert",
                       job->first_part, name);
    return kj_history_append(job->history, job->first_part, part, name, error);
}

static bool read_part(reading *job, kj_source part, kj_error *error) {
    kj_terms terms = {0};
    part.terms = &terms;
    part.observer = (kj_file_observer){enter_file, job};
    job->parts++;
    kj_dataset_history history;
    bool paged = kj_is_page_file(part.paths[0]);
    bool ok = (paged ? read_page_file : read_other_files)(job, &part, &history, error) &&
              add_part(job, part.paths[0], &history, &terms, error);
    kj_lexicon_release(&terms.names);
    return ok;
}

static int stop_at_page_file(const char *path, const struct stat *status, int kind,
                             struct FTW *place) {
    (void)status;
    if (place->level > 0 && path[place->base] == '.')
        return kind == FTW_D ? FTW_SKIP_SUBTREE : FTW_CONTINUE;
    return place->level > 0 && kind == FTW_F && kj_has_extension(path, ".kjp") ? FTW_STOP
                                                                               : FTW_CONTINUE;
}

/* By names alone, since listing a folder's data files opens them. */
static bool is_folder_with_page_files(const char *path) {
    return nftw(path, stop_at_page_file, OPEN_FOLDERS, FTW_ACTIONRETVAL) == FTW_STOP;
}

static bool holds_page_files(const char *path) {
    return kj_is_page_file(path) || is_folder_with_page_files(path);
}

/* Reads the next part of `rest`, and takes its paths off. */
static bool read_next_part(reading *job, kj_source *rest, kj_error *error) {
    kj_source part = *rest;
    part.path_count = 1;
    bool paged = kj_is_page_file(part.paths[0]);
    while (!paged && part.path_count < rest->path_count &&
           !holds_page_files(part.paths[part.path_count]))
        part.path_count++;
    rest->paths += part.path_count;
    rest->path_count -= part.path_count;
    return read_part(job, part, error);
}

/* kj_source_read gives each row of one part once, but knows nothing of the others. */
static bool read_members(reading *job, kj_source members, kj_error *error) {
    bool paged = false;
    for (size_t i = 0; !paged && members.path_count > 1 && i < members.path_count; i++)
        paged = kj_is_page_file(members.paths[i]);
    if (!paged)
        return read_part(job, members, error);
    job->repeats = kj_repeats_open(members.temporary_folder, error);
    bool ok = job->repeats != NULL;
    members.may_be_empty = true;
    while (ok && members.path_count > 0)
        ok = read_next_part(job, &members, error);
    ok = ok && kj_repeats_check(job->repeats, error);
    kj_repeats_close(job->repeats);
    job->repeats = NULL;
    return ok;
}

/* Likewise takes the folder off `rest`. */
static bool read_next_folder(reading *job, kj_source *rest, kj_error *error) {
    kj_file_list files = {0};
    bool ok = kj_file_list_add(&files, *rest->paths++, error);
    rest->path_count--;
    kj_source members = *rest;
    members.paths = (const char *const *)files.paths;
    members.path_count = files.count;
    members.listed = true;
    ok = ok && read_members(job, members, error);
    job->skipped_files += files.skipped;
    kj_file_list_release(&files);
    return ok;
}

static bool read_inputs(reading *job, kj_source rest, kj_error *error) {
    while (rest.path_count > 0)
        if (!(is_folder_with_page_files(rest.paths[0]) ? read_next_folder
                                                       : read_next_part)(job, &rest, error))
            return false;
    return true;
}

static bool read_whole(reading *job, const kj_source *source, kj_error *error) {
    if (!(source->listed ? read_members : read_inputs)(job, *source, error))
        return false;
    job->history->skipped_files += job->skipped_files;
    job->history->skipped_scans += job->skipped_scans;
    job->terms->kind = job->history->terms_kind;
    return job->matrix_columns == 0 || job->from_1.dimensions <= job->matrix_columns ||
           kj_fail_index_base(job->from_1.name, job->from_1.dimensions, "the matrix beside it",
                              job->matrix_columns, error);
}

/* As kj_source_read does it for other files: all inputs as one, and before the steps on rows. */
static bool read_transposed(reading *job, kj_error *error) {
    kj_source source = *job->source;
    kj_row_filter filter = {.preparation = source.preparation, .next = job->next};
    kj_transposer *transposer = kj_transposer_open(source.paths[0], source.temporary_folder,
                                                   kj_row_filter_sink(&filter), error);
    if (!transposer)
        return false;
    job->next = kj_transposer_sink(transposer);
    job->transposing = true;
    source.preparation.top_peaks = 0;
    source.preparation.transpose = source.preparation.sqrt = source.preparation.cosine = false;
    source.preparation.given = 0;
    kj_dataset_history *history = job->history;
    bool ok = read_whole(job, &source, error) &&
              kj_history_advance(history, &job->source->preparation, source.paths[0],
                                 &filter.preparation, error) &&
              kj_transposer_finish(transposer, &history->columns, job->terms);
    history->terms_kind = job->terms->kind;
    history->term_count = job->terms->names.count;
    kj_transposer_close(transposer);
    kj_row_filter_release(&filter);
    return ok;
}

bool kj_dataset_read(const kj_source *source, kj_sink sink, kj_dataset_history *history,
                     kj_error *error) {
    if (source->path_count == 0)
        return kj_fail_usage(error, "no input was named");
    kj_dataset_facts paged = {0};
    if (source->preparation.transpose && !kj_dataset_peek(source, &paged, error))
        return false;
    kj_terms terms = {0};
    reading job = {.source = source, .next = sink, .history = history, .terms = &terms};
    bool ok = kj_peeked_history(&paged) && !paged.history.preparation.transpose
                  ? read_transposed(&job, error)
                  : read_whole(&job, source, error);
    if (ok && source->terms)
        *source->terms = terms;
    else
        kj_lexicon_release(&terms.names);
    return ok;
}

static bool peek_at_file(const char *path, kj_dataset_facts *facts, kj_error *error) {
    if (!kj_is_page_file(path))
        return true;
    kj_dataset *dataset = kj_page_file_open(path, error);
    if (!dataset)
        return false;
    *facts = dataset->header.facts;
    kj_dataset_close(dataset);
    return true;
}

bool kj_dataset_peek(const kj_source *source, kj_dataset_facts *facts, kj_error *error) {
    *facts = (kj_dataset_facts){0};
    kj_file_list files = {0};
    bool ok = true;
    for (size_t i = 0; ok && files.count == 0 && i < source->path_count; i++)
        ok = !holds_page_files(source->paths[i]) ||
             kj_file_list_add(&files, source->paths[i], error);
    for (size_t i = 0; ok && !kj_peeked_history(facts) && i < files.count; i++)
        ok = peek_at_file(files.paths[i], facts, error);
    kj_file_list_release(&files);
    return ok;
}
