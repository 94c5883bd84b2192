#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

void *kj_allocate(size_t count, size_t size, kj_error *error) {
    void *memory = calloc(KJ_MAX(count, 1), KJ_MAX(size, 1));
    if (!memory)
        kj_fail_memory(error);
    return memory;
}

void *kj_allocate_aligned(size_t bytes, kj_error *error) {
    bool huge = bytes >= KJ_HUGE_PAGE;
    void *memory;
    if (posix_memalign(&memory, huge ? KJ_HUGE_PAGE : KJ_MEMORY_PAGE, KJ_MAX(bytes, 1)) != 0) {
        kj_fail_memory(error);
        return NULL;
    }
    if (huge)
        (void)madvise(memory, bytes, MADV_HUGEPAGE);
    return memory;
}

void *kj_allocate_dense(size_t count, size_t size, kj_error *error) {
    char *memory = kj_allocate(count, size, error);
    if (memory && count * size >= 2 * (size_t)KJ_HUGE_PAGE) {
        size_t before = -(uintptr_t)memory % KJ_MEMORY_PAGE;
        (void)madvise(memory + before, count * size - before - KJ_MEMORY_PAGE, MADV_HUGEPAGE);
    }
    return memory;
}

bool kj_reserve(void *array_address, size_t *capacity, size_t wanted, size_t size,
                kj_error *error) {
    if (wanted <= *capacity)
        return true;
    size_t grown = KJ_MAX(wanted, *capacity + *capacity / 2 + 16);
    void *array;
    memcpy(&array, array_address, sizeof array);
    array = reallocarray(array, grown, size);
    if (!array)
        return kj_fail_memory(error);
    memcpy(array_address, &array, sizeof array);
    *capacity = grown;
    return true;
}

bool kj_bytes_append(kj_bytes *to, const void *bytes, size_t size, kj_error *error) {
    if (!kj_reserve(&to->items, &to->capacity, to->count + size + 1, 1, error))
        return false;
    memcpy(to->items + to->count, bytes, size);
    to->count += size;
    return true;
}

char *kj_format(kj_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = kj_allocate((size_t)KJ_MAX(length, 0) + 1, 1, error);
    if (text && length > 0) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

int kj_by_rising_uint32(const void *first, const void *second) {
    uint32_t a = *(const uint32_t *)first;
    uint32_t b = *(const uint32_t *)second;
    return (a > b) - (a < b);
}
