#include "datagen/bytes/archive.h"

#include "datagen/optional.h"

#ifdef KJ_WITHOUT_ARCHIVE
kj_archive *kj_archive_open_compressed(kj_input *from, const char *name, kj_error *error) {
    (void)from;
    kj_fail_at(error, name, 0, KJ_LACKS("reading tar, zip, bzip2, xz or zstd", "libarchive-dev"));
    return NULL;
}

kj_archive *kj_archive_open_tar(kj_input *from, const char *name, kj_error *error) {
    return kj_archive_open_compressed(from, name, error);
}

kj_archive *kj_archive_open_zip(kj_file_stream file, uint64_t size, kj_error *error) {
    (void)size;
    return kj_archive_open_compressed(NULL, file.name, error);
}

bool kj_archive_next(kj_archive *archive, kj_archive_member *member) {
    (void)archive, (void)member;
    return false;
}

kj_stream kj_archive_stream(kj_archive *archive) {
    return (kj_stream){NULL, archive};
}

void kj_archive_close(kj_archive *archive) {
    (void)archive;
}
#else
#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#include <stdio.h>

#include "base/memory.h"

enum { TAR_BLOCK = 512 };

typedef enum { COMPRESSED, TAR, ZIP } layout;

struct kj_archive {
    struct archive *handle;
    layout layout;
    const char *name;
    kj_error *error;
    kj_input *from;
    uint64_t given;   /* bytes that libarchive has had */
    uint64_t unread;  /* of a tar member's content */
    bool failed;      /* in reading `from`, which has set the error */
    bool empty;       /* compressed data that holds nothing */
    locale_t unicode; /* libarchive gives names in the thread's locale, and in "C" loses some */

    /* A zip archive, and the input that `from` then points to. */
    kj_file_stream file;
    int64_t size;
    kj_input buffered;
};

static la_ssize_t give_bytes(struct archive *handle, void *self, const void **bytes) {
    (void)handle;
    kj_archive *archive = self;
    archive->failed = archive->failed || !kj_input_want(archive->from, 1, archive->error);
    if (archive->failed)
        return ARCHIVE_FATAL;
    size_t count = kj_input_available(archive->from);
    *bytes = archive->from->next;
    archive->from->next += count;
    archive->given += count;
    return (la_ssize_t)count;
}

static la_int64_t seek_bytes(struct archive *handle, void *self, la_int64_t offset, int whence) {
    (void)handle;
    kj_archive *archive = self;
    int64_t base = whence == SEEK_END   ? archive->size
                   : whence == SEEK_CUR ? archive->file.offset
                                        : 0;
    if (offset < -base || offset > archive->size - base)
        return ARCHIVE_FATAL;
    archive->buffered.next = archive->buffered.end;
    archive->buffered.ended = false;
    return archive->file.offset = base + offset;
}

static bool fail_because(kj_archive *archive, const char *cause) {
    return kj_fail_at(archive->error, archive->name, 0,
                      "the %s is damaged, truncated or unreadable (%s)",
                      archive->layout == COMPRESSED ? "compressed data" : "archive", cause);
}

static bool fail(kj_archive *archive) {
    const char *cause = archive_error_string(archive->handle);
    if (archive->failed)
        return false;
    if (archive_errno(archive->handle) == ENOMEM)
        return kj_fail_memory(archive->error);
    return fail_because(archive, cause ? cause : "no reason given");
}

/* Anything but ARCHIVE_OK from a filter would mean that libarchive runs another program for it. */
static bool choose_readers(kj_archive *archive) {
    struct archive *handle = archive->handle;
    if (archive->layout == TAR)
        return !archive_read_support_format_tar(handle) &&
               !archive_read_set_format_option(handle, "tar", "read_concatenated_archives", "1");
    if (archive->layout == ZIP)
        return !archive_read_support_format_zip_seekable(handle) &&
               !archive_read_set_seek_callback(handle, seek_bytes);
    return !archive_read_support_filter_bzip2(handle) && !archive_read_support_filter_xz(handle) &&
           !archive_read_support_filter_zstd(handle) && !archive_read_support_format_raw(handle) &&
           !archive_read_support_format_empty(handle);
}

static bool start_content(kj_archive *archive) {
    struct archive_entry *entry;
    int status = archive_read_next_header(archive->handle, &entry);
    archive->empty = status == ARCHIVE_EOF;
    if (status != ARCHIVE_OK && !archive->empty)
        return fail(archive);
    return archive_filter_count(archive->handle) > 1 || fail_because(archive, "a wrong header");
}

static bool start(kj_archive *archive) {
    if (archive->layout == ZIP) {
        archive->buffered.from = kj_file_stream_of(&archive->file);
        archive->from = &archive->buffered;
    }
    archive->handle = archive_read_new();
    if (!archive->handle)
        return kj_fail_memory(archive->error);
    if (!choose_readers(archive) ||
        archive_read_open(archive->handle, archive, NULL, give_bytes, NULL) != ARCHIVE_OK)
        return fail(archive);
    if (archive->layout == COMPRESSED)
        return start_content(archive);
    archive->unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    return true;
}

static kj_archive *open_as(kj_archive wanted) {
    kj_archive *archive = kj_allocate(1, sizeof *archive, wanted.error);
    if (!archive)
        return NULL;
    *archive = wanted;
    if (start(archive))
        return archive;
    kj_archive_close(archive);
    return NULL;
}

kj_archive *kj_archive_open_compressed(kj_input *from, const char *name, kj_error *error) {
    return open_as((kj_archive){.layout = COMPRESSED, .name = name, .error = error, .from = from});
}

kj_archive *kj_archive_open_tar(kj_input *from, const char *name, kj_error *error) {
    return open_as((kj_archive){.layout = TAR, .name = name, .error = error, .from = from});
}

kj_archive *kj_archive_open_zip(kj_file_stream file, uint64_t size, kj_error *error) {
    return open_as((kj_archive){
        .layout = ZIP, .name = file.name, .error = error, .file = file, .size = (int64_t)size});
}

/* libarchive takes a tar archive that is cut between two members for a whole one. */
static bool check_end_mark(kj_archive *archive) {
    la_int64_t mark =
        archive_filter_bytes(archive->handle, 0) - archive_read_header_position(archive->handle);
    return archive->layout != TAR || mark >= TAR_BLOCK || fail_because(archive, "it ends early");
}

static bool take_member(kj_archive *archive, kj_archive_member *member) {
    for (struct archive_entry *entry;;) {
        int status = archive_read_next_header(archive->handle, &entry);
        if (status == ARCHIVE_EOF)
            return check_end_mark(archive);
        /* A name that is not UTF-8 keeps its bytes, with a warning. */
        if (status != ARCHIVE_OK &&
            (status != ARCHIVE_WARN || archive_errno(archive->handle) != EILSEQ))
            return fail(archive);
        const char *hard = archive_entry_hardlink(entry);
        const char *soft = archive_entry_symlink(entry);
        if (!hard && !soft && archive_entry_filetype(entry) != AE_IFREG)
            continue;
        archive->unread = archive->layout == TAR ? (uint64_t)archive_entry_size(entry) : 0;
        *member = (kj_archive_member){archive_entry_pathname(entry), hard ? hard : soft, !hard};
        return member->path || fail_because(archive, "a member has no readable name");
    }
}

bool kj_archive_next(kj_archive *archive, kj_archive_member *member) {
    *member = (kj_archive_member){0};
    locale_t callers = uselocale(archive->unicode);
    bool ok = take_member(archive, member);
    uselocale(callers);
    return ok;
}

/* libarchive ends bzip2 without a word where a further stream has a damaged header. */
static bool check_all_used(kj_archive *archive) {
    uint64_t used = (uint64_t)archive_filter_bytes(archive->handle, -1);
    return kj_input_want(archive->from, 1, archive->error) &&
           ((used == archive->given && kj_input_available(archive->from) == 0) ||
            fail_because(archive, "other bytes follow its end"));
}

static bool read_content(void *self, char *into, size_t room, size_t *got, kj_error *error) {
    (void)error; /* it is the archive's */
    kj_archive *archive = self;
    la_ssize_t count = archive->empty ? 0 : archive_read_data(archive->handle, into, room);
    if (count < 0 || archive->failed)
        return fail(archive);
    *got = (size_t)count;
    if (count == 0) /* libarchive leaves out the hole at the end of a sparse member */
        memset(into, 0, *got = KJ_MIN(room, archive->unread));
    archive->unread -= KJ_MIN(*got, archive->unread);
    return count > 0 || archive->layout != COMPRESSED || check_all_used(archive);
}

kj_stream kj_archive_stream(kj_archive *archive) {
    return (kj_stream){read_content, archive};
}

void kj_archive_close(kj_archive *archive) {
    if (!archive)
        return;
    archive_read_free(archive->handle);
    if (archive->unicode)
        freelocale(archive->unicode);
    free(archive->buffered.buffer);
    free(archive);
}
#endif
