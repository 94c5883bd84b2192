/* Runs a kernel's functions. */
#include <string.h>

#include "base/memory.h"
#include "kernels/host/private.h"

static bool proceed(kj_context *context, double share_done) {
    kj_watch *watch = ((kj_instance *)context->host)->watch;
    if (!watch)
        return true;
    atomic_store_explicit(&watch->done, watch->from + watch->span * share_done,
                          memory_order_relaxed);
    return !atomic_load_explicit(&watch->stop, memory_order_relaxed);
}

static void skip_more(kj_phase *phase) {
    phase->entries_to_skip = INT64_MAX;
}

static kj_phase *find_phase(kj_context *context, const char *name) {
    static _Thread_local kj_phase unfollowed = {.observe = skip_more};
    kj_phase_names *names = ((kj_instance *)context->host)->phases;
    kj_phase *phase = names ? names->find(names, name) : NULL;
    return phase ? phase : &unfollowed;
}

void kj_instance_watch(kj_instance *instance, kj_watch *watch) {
    instance->watch = watch;
}

static bool check_wanted(kj_instance *instance, kj_error *error) {
    return !instance->watch || !atomic_load(&instance->watch->stop) ||
           kj_fail(error, "the join was stopped");
}

/* A kernel may have put words of its own on a refused allocation. One that passes over it in
 * silence has most likely left work undone. */
static bool check_call(kj_instance *instance, bool succeeded, kj_error *error) {
    const char *name = instance->kernel->name;
    const char *cause = instance->context.failure;
    succeeded &= cause != kj_out_of_memory;
    if (!succeeded && instance->refusal.asked > 0)
        kj_error_set(error, KJ_ERROR_MEMORY, NULL, 0,
                     "kernel %s: it held %zu bytes and asked for %zu more, which passes the limit "
                     "of %zu bytes; raise --kernel-memory, or set it to none",
                     name, instance->refusal.held, instance->refusal.asked,
                     instance->context.memory_limit);
    else if (!succeeded)
        kj_error_set(error, cause == kj_out_of_memory ? KJ_ERROR_MEMORY : KJ_ERROR_DATA, NULL, 0,
                     "kernel %s: %s", name, cause ? cause : "failed without a reason");
    instance->refusal.asked = 0;
    instance->context.failure = NULL;
    return succeeded;
}

static bool create_kernel(kj_instance *instance, kj_error *error) {
    const kj_kernel *kernel = instance->kernel;
    instance->created = !kernel->create || kernel->create(&instance->context);
    return check_call(instance, instance->created, error);
}

static void destroy_kernel(kj_instance *instance) {
    if (instance->created && instance->kernel->destroy)
        instance->kernel->destroy(&instance->context);
    for (kj_allocation *next, *left = instance->ring.next; left != &instance->ring; left = next) {
        next = left->next;
        kj_host_release(&instance->context, left + 1);
    }
    instance->context.state = NULL;
}

kj_instance *kj_instance_create(const kj_kernel_choice *choice, uint32_t k, uint64_t s_rows,
                                int threads, kj_isa isa, kj_error *error) {
    kj_instance *instance = kj_allocate(1, sizeof *instance, error);
    if (!instance)
        return NULL;
    const kj_kernel *kernel = choice->kernel;
    instance->kernel = kernel;
    instance->phases = choice->phases;
    instance->is_plugin = choice->plugin_path_length > 0;
    instance->context =
        (kj_context){.k = k,
                     .s_rows = s_rows,
                     .threads = kernel->threaded ? threads : 1,
                     .isa = kernel->vectorised ? isa : KJ_ISA_SCALAR,
                     .allocate = kj_host_allocate,
                     .release = kj_host_release,
                     .proceed = proceed,
                     .memory_limit = choice->memory_limit ? choice->memory_limit : SIZE_MAX,
                     .memory_left = kj_host_memory_left,
                     .join_in_parts = kj_host_join_in_parts,
                     .join_spans_in_parts = kj_host_join_spans_in_parts,
                     .host = instance,
                     .phase = find_phase,
                     .funnel.wanted = choice->counts_pairs};
    memcpy(instance->context.parameters, choice->parameters, sizeof choice->parameters);
    instance->ring.previous = instance->ring.next = &instance->ring;
    pthread_mutex_init(&instance->lock, NULL);
    if (create_kernel(instance, error))
        return instance;
    kj_instance_destroy(instance);
    return NULL;
}

void kj_instance_destroy(kj_instance *instance) {
    if (!instance)
        return;
    destroy_kernel(instance);
    pthread_mutex_destroy(&instance->lock);
    free(instance);
}

bool kj_instance_restart(kj_instance *instance, uint32_t k, kj_error *error) {
    destroy_kernel(instance);
    instance->context.k = k;
    return create_kernel(instance, error);
}

bool kj_instance_begin(kj_instance *instance, kj_block r, kj_topk *sets, kj_error *error) {
    instance->r = r;
    instance->sets = sets;
    const kj_kernel *kernel = instance->kernel;
    return check_call(instance, !kernel->begin || kernel->begin(&instance->context, r, sets),
                      error);
}

bool kj_instance_join(kj_instance *instance, kj_block s, kj_error *error) {
    bool joined = instance->kernel->join(&instance->context, instance->r, s, instance->sets);
    return check_call(instance, joined, error) && check_wanted(instance, error);
}

bool kj_instance_finish(kj_instance *instance, kj_error *error) {
    const kj_kernel *kernel = instance->kernel;
    bool finished =
        !kernel->finish || kernel->finish(&instance->context, instance->r, instance->sets);
    return check_call(instance, finished, error) && check_wanted(instance, error);
}

bool kj_instance_call_join_spans(kj_instance *instance, kj_block r, kj_block s,
                                 const kj_span *spans, kj_topk *sets, kj_error *error) {
    bool joined = instance->kernel->join_spans(&instance->context, r, s, spans, sets);
    return check_call(instance, joined, error) && check_wanted(instance, error);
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

kj_adaptation kj_instance_adaptation(const kj_instance *instance) {
    return instance->adaptation;
}

bool kj_instance_has_own_memory(const kj_instance *instance) {
    return (instance->context.work.postings_indexed > 0 && instance->peak_bytes == 0) ||
           (instance->is_plugin && kj_plugin_imports_allocator(instance->kernel));
}
