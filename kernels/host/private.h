/* A running kernel, as the files of this folder share it. */
#ifndef KJ_HOST_PRIVATE_H
#define KJ_HOST_PRIVATE_H

#include <pthread.h>

#include "kernels/host/host.h"

/* Stands just before the memory that the kernel sees. */
typedef struct kj_allocation {
    struct kj_allocation *previous, *next;
    void *start; /* what the system returned */
    size_t bytes;
    const kj_context *owner; /* the context, or the copy of it, that it was taken through */
    bool of_part;            /* taken during join_in_parts */
} kj_allocation;

struct kj_instance {
    kj_context context; /* its `host` is this instance */
    const kj_kernel *kernel;
    bool is_plugin, created;
    kj_block r;
    kj_topk *sets;
    kj_watch *watch;        /* or NULL */
    kj_phase_names *phases; /* or NULL */
    bool in_part;
    kj_adaptation adaptation;

    pthread_mutex_t lock; /* guards the fields below, and a context's `failure` in allocate */
    kj_allocation ring;
    size_t bytes, peak_bytes;
    struct {
        size_t asked, held; /* `asked` is 0 unless the limit refused the present call something */
    } refusal;
};

/* allocation.c: the functions of a context that deal in memory. */

void *kj_host_allocate(kj_context *context, size_t count, size_t size);
void kj_host_release(kj_context *context, void *memory);
size_t kj_host_memory_left(kj_context *context);

/* Releases what was taken through this context during join_in_parts. */
void kj_host_release_parts(kj_context *context);

/* The `failure` that an allocation leaves. */
extern const char kj_out_of_memory[];

/* parts.c */

bool kj_host_join_in_parts(kj_context *context, kj_block r, kj_block s, kj_topk *sets,
                           kj_join_function *join);
bool kj_host_join_spans_in_parts(kj_context *context, kj_block r, kj_block s, const kj_span *spans,
                                 kj_topk *sets, kj_join_spans_function *join_spans);

#endif
