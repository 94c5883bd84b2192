/* Files with no name, which the system removes however the process ends. */
#ifndef KJ_DATAGEN_BYTES_SCRATCH_H
#define KJ_DATAGEN_BYTES_SCRATCH_H

#include <stdio.h>

#include "datagen/bytes/input.h"

/* Set `folder` and zero the rest. The file is made by the first write. */
typedef struct {
    const char *folder; /* as for kj_temporary_folder */
    FILE *file;
    char *buffer; /* the file's; stdio's own takes a system call for each 4 KiB */
    uint64_t size;
} kj_scratch;

bool kj_scratch_write(kj_scratch *scratch, const void *bytes, size_t size, kj_error *error);

/* Ends the writing, and describes a stream from the file's start. */
bool kj_scratch_rewind(kj_scratch *scratch, kj_file_stream *stream, kj_error *error);

void kj_scratch_close(kj_scratch *scratch);

#endif
