/* What the libFuzzer targets share. */
#ifndef KJ_TESTS_FUZZ_H
#define KJ_TESTS_FUZZ_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool condition) {
    if (!condition)
        abort();
}

/* A file in memory. The caller closes the descriptor. */
typedef struct {
    int descriptor;
    char path[32];
} fuzz_file;

static inline fuzz_file fuzz_file_holding(const uint8_t *data, size_t size) {
    fuzz_file file = {.descriptor = memfd_create("input", MFD_CLOEXEC)};
    require(file.descriptor >= 0 && pwrite(file.descriptor, data, size, 0) == (ssize_t)size);
    snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.descriptor);
    return file;
}

#endif
