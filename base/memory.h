/* Checked allocation. Failure sets `error`; everything is released with free(). */
#ifndef KJ_BASE_MEMORY_H
#define KJ_BASE_MEMORY_H

#include <stddef.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/macros.h"

enum { KJ_MEMORY_PAGE = 4096, KJ_HUGE_PAGE = 2 << 20 };

/* Zeroed room for `count` items. Not NULL on success, even for none. */
void *kj_allocate(size_t count, size_t size, kj_error *error);

/* Uninitialised room that starts at a page of memory. If large, it is in huge pages where the
 * system has them, which are much cheaper to touch for the first time. */
void *kj_allocate_aligned(size_t bytes, kj_error *error);

/* As kj_allocate, but likewise in huge pages. For arrays of which every page will be used. */
void *kj_allocate_dense(size_t count, size_t size, kj_error *error);

/* Grows the array whose pointer is at `array_address` to hold at least `wanted` items. New items
 * are not initialised. On failure the array is unchanged. */
bool kj_reserve(void *array_address, size_t *capacity, size_t wanted, size_t size, kj_error *error);

/* Starts zeroed. */
typedef struct {
    unsigned char *items;
    size_t count, capacity;
} kj_bytes;

bool kj_bytes_append(kj_bytes *to, const void *bytes, size_t size, kj_error *error);

/* For qsort and bsearch, on uint32_t. */
int kj_by_rising_uint32(const void *first, const void *second);

/* A new string, formatted as by printf. */
char *kj_format(kj_error *error, const char *format, ...) KJ_PRINTF(2);

#endif
