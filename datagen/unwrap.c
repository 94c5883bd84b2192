/* Opens a file and takes off its wrappings, compression and archives, until the bytes of the files
 * inside remain. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "datagen/formats/format.h"
#include "datagen/formats/parts/cells.h"
#include "datagen/members.h"
#include "datagen/private.h"
#include "datagen/reading/array.h"

/* One pass over a file. */
typedef struct {
    kj_reader *reader;
    kj_copies *copies;         /* NULL if `content` reads it */
    kj_content_reader content; /* in place of the formats */
    kj_file_stream file;
    uint64_t size;                         /* of a regular file; otherwise 0 */
    uint64_t bytes[KJ_MOST_WRAPPINGS + 1]; /* read so far, inside each number of wrappings */
    unsigned links;                        /* followed so far */

    /* A pass for a hard link reads only the member that holds its content. */
    const char *target, *link;
    kj_home link_home;
    bool found;
} pass;

/* A place inside the file. */
typedef struct {
    pass *pass;
    int wrappings;
    int archives; /* among those */
    kj_home home;
    kj_stream from;
} layer;

static bool read_layer(layer *place, kj_input *input);

/* Each layer is held against the file itself, so nesting them does not multiply the limit. */
static bool read_within_limit(void *self, char *into, size_t room, size_t *got, kj_error *error) {
    const layer *place = self;
    pass *whole = place->pass;
    if (!place->from.read(place->from.self, into, room, got, error))
        return false;
    whole->bytes[place->wrappings] += *got;
    return !kj_expands_too_far(KJ_MAX(whole->size, whole->bytes[0]),
                               whole->bytes[place->wrappings]) ||
           kj_fail_at(error, whole->file.name, 0,
                      "the decompressed size is over the limit of %d times the compressed size; "
                      "if the file is genuine, decompress it first",
                      KJ_MOST_EXPANSION);
}

/* A `member` of an archive is read only if it is data. */
static bool enter(layer place, kj_stream from, bool member) {
    kj_reader *reader = place.pass->reader;
    place.from = from;
    kj_input input = {.from = {read_within_limit, &place}};
    bool data = true;
    bool ok = (!member || kj_member_is_data(reader->name, &input, &data, reader->error)) &&
              (!data || read_layer(&place, &input));
    reader->summary.skipped_files += !data;
    free(input.buffer);
    return ok;
}

static bool read_compressed(layer inner, kj_input *input) {
    kj_reader *reader = inner.pass->reader;
    kj_decompressor decompressor;
    if (!kj_decompressor_open(&decompressor, input, reader->name, reader->error))
        return false;
    reader->descriptor = -1;
    bool ok = enter(inner, decompressor.stream, false);
    kj_decompressor_close(&decompressor);
    return ok;
}

static const char *without_leading_dot(const char *path) {
    while (strncmp(path, "./", 2) == 0)
        path += 2;
    return path;
}

/* By its own name or by that of a folder above it. */
static bool is_hidden(const char *path) {
    for (; *path; path += strcspn(path, "/"), path += *path == '/')
        if (*path == '.' && path[strspn(path, ".")] != '/')
            return true;
    return false;
}

/* An archive holds the content of hard links once, so it is read again as far as that member. */
static bool follow_link(const layer *inner, const char *target) {
    pass *first = inner->pass;
    kj_reader *reader = first->reader;
    const char *link = reader->name;
    pass again = {.reader = reader,
                  .copies = first->copies,
                  .file = {first->file.name, first->file.descriptor, 0},
                  .size = first->size,
                  .target = target,
                  .link = link,
                  .link_home = inner->home};
    reader->name = first->file.name;
    bool ok = enter((layer){.pass = &again}, kj_file_stream_of(&again.file), false);
    reader->name = link;
    return ok && (again.found || kj_reader_fail(reader,
                                                "it is a link to %s, which is not in the "
                                                "archive",
                                                target));
}

static bool read_link(const layer *inner, const char *archive, kj_archive_member member) {
    pass *whole = inner->pass;
    kj_reader *reader = whole->reader;
    const char *target = without_leading_dot(member.target);
    char *target_name = kj_format(reader->error, "%s/%s", archive, target);
    if (!target_name)
        return false;
    bool data = kj_is_named_as_data(reader->name) || kj_is_named_as_data(target) ||
                kj_copies_has(whole->copies, target_name);
    free(target_name);
    reader->summary.skipped_files += !data;
    if (!data)
        return true;
    if (member.symbolic || inner->archives > 1 || whole->size == 0 ||
        whole->links++ == KJ_MOST_LINKS)
        return kj_reader_fail(reader,
                              "it is a link to %s, which cannot be followed here; unpack the "
                              "archive, and give the folder",
                              target);
    return follow_link(inner, target);
}

static bool read_member(const layer *inner, kj_archive *archive, kj_archive_member member,
                        kj_cell_watch *cells) {
    kj_reader *reader = inner->pass->reader;
    const char *archive_name = reader->name;
    const char *path = without_leading_dot(member.path);
    if (is_hidden(path))
        return true;
    char *name = kj_format(reader->error, "%s/%s", archive_name, path);
    if (!name)
        return false;
    reader->name = name;
    uint64_t files_before = reader->summary.files;
    bool ok = (member.target ? read_link(inner, archive_name, member)
                             : enter(*inner, kj_archive_stream(archive), true)) &&
              kj_cell_watch_see(cells, reader, reader->summary.files > files_before);
    reader->name = archive_name;
    free(name);
    return ok;
}

static bool read_link_target(layer inner, kj_archive *archive) {
    pass *again = inner.pass;
    kj_archive_member member;
    do
        if (!kj_archive_next(archive, &member))
            return false;
    while (member.path &&
           (member.target || strcmp(without_leading_dot(member.path), again->target) != 0));
    again->found = member.path != NULL;
    again->target = NULL;
    again->reader->name = again->link;
    inner.home = again->link_home;
    return !again->found || enter(inner, kj_archive_stream(archive), true);
}

static bool read_members(layer inner, kj_archive *archive) {
    kj_reader *reader = inner.pass->reader;
    uint64_t files_before = reader->summary.files;
    bool was_member = reader->member;
    inner.home = (kj_home){++inner.pass->copies->archives, strlen(reader->name)};
    reader->member = true;
    kj_cell_watch cells = {0};
    kj_archive_member member;
    bool ok = kj_archive_next(archive, &member);
    while (ok && member.path)
        ok = read_member(&inner, archive, member, &cells) && kj_archive_next(archive, &member);
    kj_cell_watch_release(&cells);
    reader->member = was_member;
    return ok && (was_member || reader->summary.files > files_before ||
                  kj_reader_fail(reader, "no usable rows: the archive holds no data files; a table "
                                         "or a FASTA file must be unpacked and named itself"));
}

static kj_archive *open_zip(kj_reader *reader, kj_input *input, kj_scratch *copy) {
    kj_file_stream file;
    uint64_t size;
    reader->input = input;
    bool ok = kj_reader_whole_file(reader, copy, &file, &size);
    reader->input = NULL;
    file.name = reader->name;
    return ok ? kj_archive_open_zip(file, size, reader->error) : NULL;
}

static bool read_archive(layer inner, kj_input *input, kj_packing packing) {
    kj_reader *reader = inner.pass->reader;
    if (kj_input_starts_with(input, "PK\5\6", 4)) /* the table of a zip archive with no members */
        return true;
    kj_scratch copy = {0};
    kj_archive *archive = packing == KJ_ZIP
                              ? open_zip(reader, input, &copy)
                              : kj_archive_open_tar(input, reader->name, reader->error);
    reader->descriptor = -1;
    inner.archives++;
    bool ok = archive && (inner.pass->target ? read_link_target : read_members)(inner, archive);
    kj_archive_close(archive);
    kj_scratch_close(&copy);
    return ok;
}

static bool read_layer(layer *place, kj_input *input) {
    pass *whole = place->pass;
    kj_reader *reader = whole->reader;
    if (!kj_input_want(input, KJ_TELLING_BYTES, reader->error))
        return false;
    kj_packing packing = kj_wrapping_of(reader->name, input);
    if (!whole->copies && packing != KJ_COMPRESSED)
        return whole->content.read(whole->content.self, reader, input);
    if (packing == KJ_UNPACKED)
        return reader->member ? kj_copies_read(whole->copies, reader, place->home, input)
                              : kj_format_read(reader, NULL, input);
    if (place->wrappings == KJ_MOST_WRAPPINGS)
        return kj_reader_fail(reader,
                              "compression and archives are nested over the limit of %d deep",
                              KJ_MOST_WRAPPINGS);
    layer inner = *place;
    inner.wrappings++;
    return packing == KJ_COMPRESSED ? read_compressed(inner, input)
                                    : read_archive(inner, input, packing);
}

static bool read_path(pass whole, const char *path) {
    kj_reader *reader = whole.reader;
    bool standard = strcmp(path, "-") == 0;
    reader->name = standard ? "standard input" : path;
    reader->descriptor = standard ? -1 : open(path, O_RDONLY | O_CLOEXEC);
    if (!standard && reader->descriptor < 0)
        return kj_fail_errno(reader->error, path, "open");
    whole.file = (kj_file_stream){reader->name, standard ? STDIN_FILENO : reader->descriptor, -1};
    kj_file_stamp before = kj_stamp_of_descriptor(whole.file.descriptor);
    whole.size = standard ? 0 : before.size;
    bool ok = enter((layer){.pass = &whole}, kj_file_stream_of(&whole.file), false);
    /* A change explains whatever else went wrong, so its message comes last. */
    ok &= kj_check_unchanged(before, kj_stamp_of_descriptor(whole.file.descriptor), false,
                             whole.file.name, reader->error);
    if (!standard)
        close(whole.file.descriptor);
    return ok;
}

bool kj_read_rows_of(kj_reader *reader, const char *path, kj_copies *copies) {
    return read_path((pass){.reader = reader, .copies = copies}, path);
}

bool kj_read_content_of(kj_reader *reader, const char *path, kj_content_reader content) {
    return read_path((pass){.reader = reader, .content = content}, path);
}
