/* Bytes from anywhere, buffered so that a reader can look ahead. Layers stack: each one reads a
 * kj_input and is the kj_stream of the next. */
#ifndef KJ_DATAGEN_BYTES_INPUT_H
#define KJ_DATAGEN_BYTES_INPUT_H

#include <stddef.h>
#include <string.h>

#include "base/error.h"

enum { KJ_CHUNK = 1 << 16, KJ_INPUT_PADDING = 64 };

typedef struct {
    /* Gives up to `room` bytes, and none only at the end. A kj_input asks for KJ_CHUNK. */
    bool (*read)(void *self, char *into, size_t room, size_t *got, kj_error *error);
    void *self;
} kj_stream;

/* Set `from` and zero the rest. Release with free(buffer). */
typedef struct {
    kj_stream from;
    char *buffer;
    size_t capacity;
    char *next; /* the first unread byte; a reader advances it */
    char *end;  /* KJ_INPUT_PADDING zero bytes stand here */
    bool ended; /* whether `from` has no more */
} kj_input;

static inline size_t kj_input_available(const kj_input *input) {
    return (size_t)(input->end - input->next);
}

static inline bool kj_input_starts_with(const kj_input *input, const char *bytes, size_t size) {
    return kj_input_available(input) >= size && memcmp(input->next, bytes, size) == 0;
}

/* Makes `count` bytes available, or all that are left. This may move them. */
bool kj_input_want(kj_input *input, size_t count, kj_error *error);

/* Discards all that is left, which makes the layers below verify their checksums. */
bool kj_input_drain(kj_input *input, kj_error *error);

/* A file read in sequence if `offset` is negative, and otherwise from there by position. */
typedef struct {
    const char *name;
    int descriptor;
    int64_t offset;
} kj_file_stream;

kj_stream kj_file_stream_of(kj_file_stream *file);

/* The unsigned integer of `size` bytes, at most 8. */
static inline uint64_t kj_load(const void *bytes, size_t size, bool big_endian) {
    const unsigned char *byte = bytes;
    uint64_t value = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < size; i++)
        value |= (uint64_t)byte[i] << (8 * (big_endian ? size - 1 - i : i));
    return value;
}

#endif
