/* Lets a folder give each of its rows once, though it holds a file both as it is and compressed,
 * an archive beside its unpacked files, or one file in two formats. */
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "datagen/bytes/packing.h"
#include "datagen/bytes/scratch.h"
#include "datagen/formats/format.h"
#include "datagen/private.h"
#include "datagen/reading/text.h"

typedef struct {
    uint64_t size;
    uint32_t crc;
} checksum;

typedef struct kj_known_file {
    char *name;
    kj_home home;
    size_t earlier; /* the file before it with the same stem, plus 1 */
    bool summed;    /* a file that is not packed is summed only when there is need */
    checksum sum;
    kj_row_sketch rows;
} known_file;

/* Without its folders and its compression. */
static kj_chars base_of(const char *name) {
    const char *base = basename(name);
    return (kj_chars){base, kj_plain_length(base)};
}

static kj_chars stem_of(const char *name) {
    kj_chars base = base_of(name);
    const char *dot = memrchr(base.text, '.', base.length);
    const char *inner = dot ? memrchr(base.text, '.', (size_t)(dot - base.text)) : NULL;
    char ending[16];
    if (inner) /* as in a.mgf.1 */
        snprintf(ending, sizeof ending, "%.*s", (int)(dot - inner), inner);
    dot = inner && kj_format_by_extension(ending) ? inner : dot;
    return (kj_chars){base.text, dot ? (size_t)(dot - base.text) : base.length};
}

static bool is_packed(const known_file *file) {
    return file->home.number > 0 || kj_plain_length(file->name) < strlen(file->name);
}

static known_file *file_at(const kj_copies *copies, size_t place) {
    return place > 0 ? &copies->files[place - 1] : NULL;
}

static known_file *latest_like(const kj_copies *copies, const char *name) {
    kj_chars stem = stem_of(name);
    uint32_t number;
    bool known = kj_lexicon_find(&copies->stems, stem.text, stem.length, &number);
    return known ? file_at(copies, copies->latest[number]) : NULL;
}

static known_file *find_named(const kj_copies *copies, const char *name) {
    known_file *file = latest_like(copies, name);
    while (file && strcmp(file->name, name) != 0)
        file = file_at(copies, file->earlier);
    return file;
}

bool kj_copies_has(const kj_copies *copies, const char *name) {
    return find_named(copies, name) != NULL;
}

static known_file *add_file(kj_copies *copies, const char *name, kj_home home, kj_error *error) {
    kj_chars stem = stem_of(name);
    uint32_t stems_before = copies->stems.count;
    uint32_t number;
    if (!kj_reserve(&copies->files, &copies->capacity, copies->count + 1, sizeof(known_file),
                    error) ||
        !kj_reserve(&copies->latest, &copies->latest_capacity, stems_before + (size_t)1,
                    sizeof *copies->latest, error) ||
        !kj_lexicon_add(&copies->stems, stem.text, stem.length, &number, error))
        return NULL;
    size_t earlier = number < stems_before ? copies->latest[number] : 0;
    char *copy = kj_format(error, "%s", name);
    copies->latest[number] = copy ? copies->count + 1 : earlier;
    if (!copy)
        return NULL;
    copies->files[copies->count] = (known_file){.name = copy, .home = home, .earlier = earlier};
    return &copies->files[copies->count++];
}

bool kj_copies_expect(kj_copies *copies, const char *path, kj_error *error) {
    return kj_plain_length(path) < strlen(path) || add_file(copies, path, (kj_home){0}, error);
}

/* Whether `other` lies where unpacking would put `file`: beside its archive, or in a folder that is
 * named after it. */
static bool unpacks_to(const known_file *file, const known_file *other) {
    kj_chars wanted = {file->name, kj_plain_length(file->name)};
    kj_chars found = {other->name, kj_plain_length(other->name)};
    if (file->home.number == other->home.number)
        return kj_same_chars(wanted, found);
    size_t archive = file->home.name_length;
    if (archive == 0 || wanted.length - archive > found.length + 1)
        return false;
    kj_chars member = {wanted.text + archive + 1, wanted.length - archive - 1};
    size_t folder = found.length - member.length;
    const char *slash = memrchr(file->name, '/', archive);
    size_t beside = slash ? (size_t)(slash + 1 - file->name) : 0;
    bool named_after = folder > beside && folder <= archive && file->name[folder - 1] == '.' &&
                       found.text[folder - 1] == '/';
    return kj_same_chars(member, (kj_chars){found.text + folder, member.length}) &&
           (folder == beside || named_after) &&
           memcmp(found.text, file->name, folder - named_after) == 0;
}

/* Equal files in two folders of one tree are two files, as the user laid them out. */
static bool may_be_copy(const known_file *file, const known_file *other) {
    return kj_same_chars(base_of(file->name), base_of(other->name)) &&
           (file->home.number != other->home.number || unpacks_to(file, other));
}

static void add_to_sum(checksum *sum, const char *bytes, size_t size) {
    sum->size += size;
    sum->crc = kj_crc32(sum->crc, bytes, size);
}

/* `copy` may be NULL. */
static bool sum_input(kj_input *input, checksum *sum, kj_scratch *copy, kj_error *error) {
    for (; !input->ended || input->next < input->end; input->next = input->end) {
        if (!kj_input_want(input, 1, error) ||
            (copy && !kj_scratch_write(copy, input->next, kj_input_available(input), error)))
            return false;
        add_to_sum(sum, input->next, kj_input_available(input));
    }
    return true;
}

static bool sum_unpacked_file(known_file *file, kj_error *error) {
    kj_file_stream stream = {file->name, open(file->name, O_RDONLY | O_CLOEXEC), 0};
    if (stream.descriptor < 0)
        return kj_fail_errno(error, file->name, "open");
    kj_input input = {.from = kj_file_stream_of(&stream)};
    file->summed = sum_input(&input, &file->sum, NULL, error);
    free(input.buffer);
    close(stream.descriptor);
    return file->summed;
}

static bool find_original(kj_copies *copies, const known_file *file, bool *found, kj_error *error) {
    const known_file *other_version = NULL;
    for (known_file *other = file_at(copies, file->earlier); other && !*found;
         other = file_at(copies, other->earlier)) {
        if (!may_be_copy(file, other))
            continue;
        if (!other->summed && !sum_unpacked_file(other, error))
            return false;
        *found = other->sum.size == file->sum.size && other->sum.crc == file->sum.crc;
        if (unpacks_to(file, other) || unpacks_to(other, file))
            other_version = other;
    }
    return *found || !other_version ||
           kj_fail_at(error, file->name, 0,
                      "it and %s are two versions of one file; move one out of the folder",
                      other_version->name);
}

/* Its rows may not go out before it is known to be no copy, so its bytes wait in a file. */
static bool read_unless_copy(kj_copies *copies, kj_reader *reader, known_file *file,
                             kj_input *bytes) {
    kj_scratch waiting = {.folder = reader->source->temporary_folder};
    kj_file_stream stream;
    kj_input again = {.from = kj_file_stream_of(&stream)};
    bool copy = false;
    bool ok = sum_input(bytes, &file->sum, &waiting, reader->error) &&
              find_original(copies, file, &copy, reader->error) &&
              (copy || (kj_scratch_rewind(&waiting, &stream, reader->error) &&
                        kj_format_read(reader, NULL, &again)));
    reader->summary.skipped_files += copy;
    free(again.buffer);
    kj_scratch_close(&waiting);
    return ok;
}

typedef struct {
    kj_stream from;
    checksum *sum;
} summing_stream;

static bool read_summed(void *self, char *into, size_t room, size_t *got, kj_error *error) {
    summing_stream *stream = self;
    if (!stream->from.read(stream->from.self, into, room, got, error))
        return false;
    add_to_sum(stream->sum, into, *got);
    return true;
}

static bool read_packed(kj_copies *copies, kj_reader *reader, known_file *file, kj_input *bytes) {
    file->summed = true;
    for (known_file *other = file; (other = file_at(copies, other->earlier));)
        if (may_be_copy(file, other))
            return read_unless_copy(copies, reader, file, bytes);
    summing_stream summing = {bytes->from, &file->sum};
    add_to_sum(&file->sum, bytes->next, kj_input_available(bytes));
    bytes->from = (kj_stream){read_summed, &summing};
    bool ok = kj_format_read(reader, NULL, bytes);
    bytes->from = summing.from;
    return ok;
}

/* Each format rounds in its own way. */
static bool nearly_equal(double a, double b) {
    return fabs(a - b) <= 1e-3 * fmax(a, b);
}

static bool check_other_forms(const kj_copies *copies, const known_file *file, kj_error *error) {
    const kj_row_sketch *ours = &file->rows;
    for (const known_file *other = latest_like(copies, file->name); other && ours->entries > 0;
         other = file_at(copies, other->earlier)) {
        const kj_row_sketch *theirs = &other->rows;
        if (ours->rows == theirs->rows && nearly_equal(ours->entries, theirs->entries) &&
            nearly_equal(ours->first_weights, theirs->first_weights) &&
            nearly_equal(ours->last_dimensions, theirs->last_dimensions) &&
            (ours->format != theirs->format ||
             !kj_format_by_extension(file->name) != !kj_format_by_extension(other->name)))
            return kj_fail_at(error, file->name, 0,
                              "it holds the rows of %s again; move one out of the "
                              "folder, or name the files to read",
                              other->name);
    }
    return true;
}

bool kj_copies_read(kj_copies *copies, kj_reader *reader, kj_home home, kj_input *bytes) {
    known_file *file = home.number == 0 ? find_named(copies, reader->name) : NULL;
    if (!file && !(file = add_file(copies, reader->name, home, reader->error)))
        return false;
    reader->sketch = (kj_row_sketch){0};
    bool ok = is_packed(file) && !file->summed ? read_packed(copies, reader, file, bytes)
                                               : kj_format_read(reader, NULL, bytes);
    file->rows = reader->sketch;
    return ok && check_other_forms(copies, file, reader->error);
}

void kj_copies_release(kj_copies *copies) {
    for (size_t i = 0; i < copies->count; i++)
        free(copies->files[i].name);
    free(copies->files);
    free(copies->latest);
    kj_lexicon_release(&copies->stems);
    *copies = (kj_copies){0};
}
