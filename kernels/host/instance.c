/* Runs a kernel's functions and keeps account of its memory. */
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

#include "base/memory.h"
#include "kernels/host/host.h"

enum { ALIGNMENT = 64, LEAST_ON_HUGE_PAGES = 256 << 10 };

/* Stands just before the memory that the kernel sees. */
typedef struct allocation {
    struct allocation *previous, *next;
    void *start; /* what calloc returned */
    size_t bytes;
} allocation;

struct kj_instance {
    kj_context context; /* first, so that the callbacks can find the instance */
    const kj_kernel *kernel;
    bool is_plugin, created;
    kj_block r;
    kj_topk *sets;
    kj_watch *watch;      /* or NULL */
    pthread_mutex_t lock; /* guards the fields below, and context.failure in allocate */
    allocation ring;
    size_t bytes, peak_bytes;
};

static const char out_of_memory[] = "out of memory";

/* Every kernel gets the same help: an index is read at random, so small pages miss in the TLB. A
 * large array therefore starts on a huge page, and ends on one unless that would waste most of it.
 * The rest of its block is never touched. */
static size_t huge_bytes(size_t bytes) {
    return (bytes + KJ_HUGE_PAGE - LEAST_ON_HUGE_PAGES) / KJ_HUGE_PAGE * KJ_HUGE_PAGE;
}

static void *allocate(kj_context *context, size_t count, size_t size) {
    kj_instance *instance = (kj_instance *)context;
    size_t bytes;
    char *start = NULL;
    bool possible = !__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 2;
    size_t huge = huge_bytes(bytes);
    size_t alignment = huge ? KJ_HUGE_PAGE : ALIGNMENT;
    if (possible)
        start = calloc(1, sizeof(allocation) + alignment + KJ_MAX(bytes, huge));
    char *memory = NULL;
    pthread_mutex_lock(&instance->lock);
    if (start) {
        memory = start + sizeof(allocation);
        memory += -(uintptr_t)memory % alignment;
        allocation *header = (allocation *)(void *)memory - 1;
        *header = (allocation){&instance->ring, instance->ring.next, start, bytes};
        header->next->previous = instance->ring.next = header;
        instance->bytes += bytes;
        instance->peak_bytes = KJ_MAX(instance->peak_bytes, instance->bytes);
        if (huge)
            (void)madvise(memory, huge, MADV_HUGEPAGE);
    } else {
        context->failure = out_of_memory;
    }
    pthread_mutex_unlock(&instance->lock);
    return memory;
}

static void release(kj_context *context, void *memory) {
    if (!memory)
        return;
    kj_instance *instance = (kj_instance *)context;
    allocation *header = (allocation *)memory - 1;
    pthread_mutex_lock(&instance->lock);
    header->previous->next = header->next;
    header->next->previous = header->previous;
    instance->bytes -= header->bytes;
    pthread_mutex_unlock(&instance->lock);
    free(header->start);
}

static bool proceed(kj_context *context, double share_done) {
    kj_watch *watch = ((kj_instance *)context)->watch;
    if (!watch)
        return true;
    atomic_store_explicit(&watch->done, watch->from + watch->span * share_done,
                          memory_order_relaxed);
    return !atomic_load_explicit(&watch->stop, memory_order_relaxed);
}

void kj_instance_watch(kj_instance *instance, kj_watch *watch) {
    instance->watch = watch;
}

static bool check_wanted(kj_instance *instance, kj_error *error) {
    return !instance->watch || !atomic_load(&instance->watch->stop) ||
           kj_fail(error, "the join was stopped");
}

static bool report_failure(const kj_instance *instance, kj_error *error) {
    const char *cause = instance->context.failure;
    kj_error_set(error, cause == out_of_memory ? KJ_ERROR_MEMORY : KJ_ERROR_DATA, NULL, 0,
                 "kernel %s: %s", instance->kernel->name,
                 cause ? cause : "failed without a reason");
    return false;
}

kj_instance *kj_instance_create(const kj_kernel_choice *choice, uint32_t k, uint64_t s_rows,
                                int threads, kj_isa isa, kj_error *error) {
    kj_instance *instance = kj_allocate(1, sizeof *instance, error);
    if (!instance)
        return NULL;
    const kj_kernel *kernel = choice->kernel;
    instance->kernel = kernel;
    instance->is_plugin = choice->plugin_path_length > 0;
    instance->context = (kj_context){.k = k,
                                     .s_rows = s_rows,
                                     .threads = kernel->threaded ? threads : 1,
                                     .isa = kernel->vectorised ? isa : KJ_ISA_SCALAR,
                                     .allocate = allocate,
                                     .release = release,
                                     .proceed = proceed};
    memcpy(instance->context.parameters, choice->parameters, sizeof choice->parameters);
    instance->ring.previous = instance->ring.next = &instance->ring;
    pthread_mutex_init(&instance->lock, NULL);
    instance->created = !kernel->create || kernel->create(&instance->context);
    if (instance->created)
        return instance;
    report_failure(instance, error);
    kj_instance_destroy(instance);
    return NULL;
}

void kj_instance_destroy(kj_instance *instance) {
    if (!instance)
        return;
    if (instance->created && instance->kernel->destroy)
        instance->kernel->destroy(&instance->context);
    for (allocation *next, *left = instance->ring.next; left != &instance->ring; left = next) {
        next = left->next;
        free(left->start);
    }
    pthread_mutex_destroy(&instance->lock);
    free(instance);
}

bool kj_instance_begin(kj_instance *instance, kj_block r, kj_topk *sets, kj_error *error) {
    instance->r = r;
    instance->sets = sets;
    const kj_kernel *kernel = instance->kernel;
    return !kernel->begin || kernel->begin(&instance->context, r, sets) ||
           report_failure(instance, error);
}

bool kj_instance_join(kj_instance *instance, kj_block s, kj_error *error) {
    return (instance->kernel->join(&instance->context, instance->r, s, instance->sets) ||
            report_failure(instance, error)) &&
           check_wanted(instance, error);
}

bool kj_instance_finish(kj_instance *instance, kj_error *error) {
    const kj_kernel *kernel = instance->kernel;
    return (!kernel->finish || kernel->finish(&instance->context, instance->r, instance->sets) ||
            report_failure(instance, error)) &&
           check_wanted(instance, error);
}

bool kj_instance_call_join_spans(kj_instance *instance, kj_block r, kj_block s,
                                 const kj_span *spans, kj_topk *sets, kj_error *error) {
    const kj_kernel *kernel = instance->kernel;
    return (kernel->join_spans(&instance->context, r, s, spans, sets) ||
            report_failure(instance, error)) &&
           check_wanted(instance, error);
}

const kj_kernel *kj_instance_kernel(const kj_instance *instance) {
    return instance->kernel;
}

const kj_context *kj_instance_context(const kj_instance *instance) {
    return &instance->context;
}

size_t kj_instance_peak_bytes(const kj_instance *instance) {
    return instance->peak_bytes;
}

bool kj_instance_has_own_memory(const kj_instance *instance) {
    return (instance->context.work.postings_indexed > 0 && instance->peak_bytes == 0) ||
           (instance->is_plugin && kj_plugin_imports_allocator(instance->kernel));
}
