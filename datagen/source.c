/* Opens each file and takes off its wrappings, gzip and tar, until a format's own bytes remain. */
#include "datagen/source.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "datagen/bytes/gzip.h"
#include "datagen/bytes/tar.h"
#include "datagen/file_list.h"
#include "datagen/formats/format.h"
#include "datagen/members.h"
#include "datagen/peptides/digest.h"
#include "datagen/peptides/xcorr.h"
#include "datagen/reading/levels.h"
#include "datagen/reading/peptide_rows.h"
#include "datagen/transpose.h"

static bool read_input(kj_reader *reader, kj_input *input, int wrappings);
static bool read_stream(kj_reader *reader, kj_stream stream, int wrappings);

static bool read_gzip(kj_reader *reader, kj_input *input, int wrappings) {
    kj_gzip gzip;
    if (!kj_gzip_open(&gzip, input, reader->name, reader->error))
        return false;
    bool ok = read_stream(reader, kj_gzip_stream(&gzip), wrappings);
    kj_gzip_close(&gzip);
    return ok;
}

static bool read_member(kj_reader *reader, kj_tar *tar, int wrappings) {
    const char *slash = strrchr(tar->member, '/');
    if (*(slash ? slash + 1 : tar->member) == '.')
        return true;
    char *name = kj_format(reader->error, "%s/%s", tar->name, tar->member);
    if (!name)
        return false;
    reader->name = name;
    kj_input input = {.from = kj_tar_stream(tar)};
    bool data = false;
    bool ok = kj_member_is_data(name, &input, &data, reader->error) &&
              (!data || read_input(reader, &input, wrappings));
    reader->summary.skipped_files += !data;
    free(input.buffer);
    reader->name = tar->name;
    free(name);
    return ok;
}

static bool read_tar(kj_reader *reader, kj_input *input, int wrappings) {
    kj_tar tar = {.from = input, .name = reader->name};
    uint64_t files_before = reader->summary.files;
    bool member = reader->member;
    reader->member = true;
    bool ok = kj_tar_next(&tar, reader->error);
    while (ok && tar.member[0])
        ok = read_member(reader, &tar, wrappings) && kj_tar_next(&tar, reader->error);
    reader->summary.skipped_files += tar.links;
    reader->member = member;
    return ok && (member || reader->summary.files > files_before ||
                  kj_reader_fail(reader, "no usable rows: the archive holds no data files"));
}

static bool read_input(kj_reader *reader, kj_input *input, int wrappings) {
    if (!kj_input_want(input, KJ_TAR_BLOCK, reader->error))
        return false;
    /* A .csr file has no magic: its count of rows may spell gzip's, and the short name that opens a
     * tar archive may spell its header. */
    bool tar = kj_is_tar(input);
    if (!tar && (kj_format_by_bytes(input) || !kj_is_gzip(input)))
        return kj_format_read(reader, NULL, input);
    if (wrappings == KJ_MOST_WRAPPINGS)
        return kj_reader_fail(reader, "gzip and tar are nested over the limit of %d deep",
                              KJ_MOST_WRAPPINGS);
    reader->descriptor = -1;
    return (tar ? read_tar : read_gzip)(reader, input, wrappings + 1);
}

static bool read_stream(kj_reader *reader, kj_stream stream, int wrappings) {
    kj_input input = {.from = stream};
    bool ok = read_input(reader, &input, wrappings);
    free(input.buffer);
    return ok;
}

static bool read_path(kj_reader *reader, const char *path) {
    bool standard = strcmp(path, "-") == 0;
    reader->name = standard ? "standard input" : path;
    reader->descriptor = standard ? -1 : open(path, O_RDONLY | O_CLOEXEC);
    if (!standard && reader->descriptor < 0)
        return kj_fail_errno(reader->error, path, "open");
    kj_file_stream file = {reader->name, standard ? STDIN_FILENO : reader->descriptor, -1};
    kj_file_stamp before = kj_stamp_of_descriptor(file.descriptor);
    bool ok = read_stream(reader, kj_file_stream_of(&file), 0);
    /* A change explains whatever else went wrong, so its message comes last. */
    ok &= kj_check_unchanged(before, kj_stamp_of_descriptor(file.descriptor), false, file.name,
                             reader->error);
    if (!standard)
        close(file.descriptor);
    return ok;
}

/* Reads the files that one path of the source stands for. */
static bool read_files(kj_reader *reader, const kj_file_list *files, const char *path) {
    reader->summary.skipped_files += files->skipped;
    for (size_t i = 0; i < files->count; i++) {
        reader->member = reader->source->listed || strcmp(files->paths[i], path) != 0;
        if (!read_path(reader, files->paths[i]))
            return false;
    }
    return true;
}

/* Every path is listed before any is read, so that a wrong one is reported at once. */
static bool read_paths(kj_reader *reader) {
    const kj_source *source = reader->source;
    kj_file_list *lists = kj_allocate(source->path_count, sizeof *lists, reader->error);
    if (!lists)
        return false;
    bool ok = true;
    for (size_t i = 0; ok && i < source->path_count; i++)
        ok = kj_file_list_add(&lists[i], source->paths[i], reader->error);
    for (size_t i = 0; i < source->path_count; i++) {
        ok = ok && read_files(reader, &lists[i], source->paths[i]);
        kj_file_list_release(&lists[i]);
    }
    free(lists);
    return ok;
}

static const char *label_of(const kj_source *source) {
    return strcmp(source->paths[0], "-") == 0 ? "standard input" : source->paths[0];
}

static bool read_rows(kj_reader *reader) {
    if (!read_paths(reader))
        return false;
    if (reader->digest)
        return kj_reader_end_proteins(reader);
    reader->name = label_of(reader->source);
    if (reader->summary.rows > 0)
        return true;
    if (reader->summary.skipped_scans > 0)
        return kj_fail_other_levels(reader, reader->summary.skipped_scans);
    return kj_reader_fail(reader, "no usable rows: it holds no data files");
}

static bool read_transposed(kj_reader *reader) {
    const kj_source *source = reader->source;
    kj_transposer *transposer =
        kj_transposer_open(label_of(source), source->temporary_folder, reader->sink, reader->error);
    if (!transposer)
        return false;
    reader->sink = kj_transposer_sink(transposer);
    bool ok = read_rows(reader) &&
              kj_transposer_finish(transposer, &reader->summary.columns, &reader->terms);
    reader->summary.rows = kj_transposer_rows(transposer);
    kj_transposer_close(transposer);
    return ok;
}

bool kj_source_read(const kj_source *source, kj_sink sink, kj_source_summary *summary,
                    kj_error *error) {
    kj_row_filter filter = {.preparation = source->preparation, .next = sink};
    kj_reader reader;
    kj_reader_start(&reader, source, kj_row_filter_sink(&filter), error);
    reader.most_index = KJ_MOST_INDEX;
    bool ok = (source->path_count > 0 || kj_fail_usage(error, "no file to read")) &&
              kj_preparation_check(&source->preparation, error) &&
              (source->preparation.transpose ? read_transposed : read_rows)(&reader);
    if (summary)
        *summary = reader.summary;
    if (ok && source->terms) {
        *source->terms = reader.terms;
        reader.terms = (kj_terms){0};
    }
    kj_digest_close(reader.digest);
    kj_xcorr_close(reader.xcorr);
    kj_reader_release(&reader);
    kj_row_filter_release(&filter);
    return ok;
}
