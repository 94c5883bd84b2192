/* Gives a kernel its memory, keeps account of it, and holds it to the limit. */
#include <string.h>
#include <sys/mman.h>

#include "base/memory.h"
#include "kernels/host/private.h"

enum { ALIGNMENT = 64, LEAST_ON_HUGE_PAGES = 256 << 10 };

const char kj_out_of_memory[] = "out of memory";

/* Every kernel gets the same help: an index is read at random, so small pages miss in the TLB. A
 * large array therefore starts on a huge page, and ends on one unless that would waste most of it.
 * The rest of its block is never touched. */
static size_t huge_bytes(size_t bytes) {
    return (bytes + KJ_HUGE_PAGE - LEAST_ON_HUGE_PAGES) / KJ_HUGE_PAGE * KJ_HUGE_PAGE;
}

/* Returns the header, with only its `start` and `bytes` set. Of a block that is mostly padding,
 * only the array is cleared: calloc would clear all of one that it uses again. */
static kj_allocation *take_from_system(size_t bytes) {
    size_t huge = huge_bytes(bytes);
    size_t alignment = huge ? KJ_HUGE_PAGE : ALIGNMENT;
    size_t block = sizeof(kj_allocation) + alignment + KJ_MAX(bytes, huge);
    bool padded = block / 2 > bytes;
    char *start = padded ? malloc(block) : calloc(1, block);
    if (!start)
        return NULL;
    char *memory = start + sizeof(kj_allocation);
    memory += -(uintptr_t)memory % alignment;
    if (huge)
        (void)madvise(memory, huge, MADV_HUGEPAGE);
    if (padded)
        memset(memory, 0, bytes);
    kj_allocation *header = (kj_allocation *)(void *)memory - 1;
    *header = (kj_allocation){.start = start, .bytes = bytes};
    return header;
}

/* The bytes count from now on, so that threads cannot pass the limit together. */
static bool reserve(kj_instance *instance, size_t bytes) {
    pthread_mutex_lock(&instance->lock);
    bool fits = bytes <= instance->context.memory_limit - instance->bytes;
    if (fits) {
        instance->bytes += bytes;
    } else if (instance->refusal.asked == 0) {
        instance->refusal.asked = bytes;
        instance->refusal.held = instance->bytes;
    }
    pthread_mutex_unlock(&instance->lock);
    return fits;
}

void *kj_host_allocate(kj_context *context, size_t count, size_t size) {
    kj_instance *instance = context->host;
    size_t bytes;
    bool reserved = !__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 2 &&
                    reserve(instance, bytes);
    kj_allocation *header = reserved ? take_from_system(bytes) : NULL;
    pthread_mutex_lock(&instance->lock);
    if (header) {
        header->owner = context;
        header->of_part = instance->in_part;
        header->previous = &instance->ring;
        header->next = instance->ring.next;
        header->next->previous = instance->ring.next = header;
        instance->peak_bytes = KJ_MAX(instance->peak_bytes, instance->bytes);
    } else {
        instance->bytes -= reserved ? bytes : 0;
        context->failure = kj_out_of_memory;
    }
    pthread_mutex_unlock(&instance->lock);
    return header ? header + 1 : NULL;
}

void kj_host_release(kj_context *context, void *memory) {
    if (!memory)
        return;
    kj_instance *instance = context->host;
    kj_allocation *header = (kj_allocation *)memory - 1;
    pthread_mutex_lock(&instance->lock);
    header->previous->next = header->next;
    header->next->previous = header->previous;
    instance->bytes -= header->bytes;
    pthread_mutex_unlock(&instance->lock);
    free(header->start);
}

void kj_host_release_parts(kj_context *context) {
    kj_allocation *ring = &((kj_instance *)context->host)->ring;
    for (kj_allocation *next, *header = ring->next; header != ring; header = next) {
        next = header->next;
        if (header->owner == context && header->of_part)
            kj_host_release(context, header + 1);
    }
}

size_t kj_host_memory_left(kj_context *context) {
    kj_instance *instance = context->host;
    pthread_mutex_lock(&instance->lock);
    size_t left = instance->context.memory_limit - instance->bytes;
    pthread_mutex_unlock(&instance->lock);
    return left;
}
