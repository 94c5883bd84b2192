#include "datagen/bytes/scratch.h"

#include "base/files.h"
#include "base/memory.h"

static bool ensure_open(kj_scratch *scratch, kj_error *error) {
    if (scratch->file)
        return true;
    scratch->folder = kj_temporary_folder(scratch->folder);
    scratch->buffer = kj_allocate(KJ_CHUNK, 1, error);
    scratch->file = scratch->buffer ? kj_temporary_stream(scratch->folder, error) : NULL;
    if (scratch->file)
        setvbuf(scratch->file, scratch->buffer, _IOFBF, KJ_CHUNK);
    else
        kj_scratch_close(scratch);
    return scratch->file != NULL;
}

bool kj_scratch_write(kj_scratch *scratch, const void *bytes, size_t size, kj_error *error) {
    scratch->size += size;
    return ensure_open(scratch, error) &&
           (size == 0 || fwrite_unlocked(bytes, 1, size, scratch->file) == size ||
            kj_fail_errno(error, scratch->folder, "write a temporary file"));
}

bool kj_scratch_rewind(kj_scratch *scratch, kj_file_stream *stream, kj_error *error) {
    if (!ensure_open(scratch, error))
        return false;
    *stream = (kj_file_stream){scratch->folder, fileno(scratch->file), 0};
    return fflush(scratch->file) == 0 ||
           kj_fail_errno(error, scratch->folder, "write a temporary file");
}

/* Nothing is lost if this fails: the content has been read back, or is not wanted. */
void kj_scratch_close(kj_scratch *scratch) {
    if (scratch->file)
        fclose(scratch->file);
    free(scratch->buffer);
    scratch->file = NULL;
    scratch->buffer = NULL;
}
