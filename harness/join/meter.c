#include "harness/join/meter.h"

#include <math.h>
#include <omp.h>

#include "harness/measure/clocks.h"
#include "harness/storage/memory_limit.h"
#include "kernels/base/memory.h"

typedef struct {
    double wall, cpu;
} moment;

/* The clocks run inside the counters, so that the cost of counting is not timed. */
static moment enter(kj_meter *meter) {
    kj_counters_start(meter->counters);
    double cpu = kj_cpu_seconds();
    return (moment){kj_wall_seconds(), cpu};
}

static bool leave(kj_meter *meter, moment entered, bool outcome) {
    meter->wall_s += kj_wall_seconds() - entered.wall;
    meter->cpu_s += kj_cpu_seconds() - entered.cpu;
    kj_counters_stop(meter->counters);
    return outcome;
}

static int choose_threads(const kj_join_settings *settings, const kj_kernel *kernel) {
    if (!kernel->threaded)
        return 1;
    int threads = settings->threads;
    if (threads <= 0)
        threads = (int)KJ_MIN((uint64_t)omp_get_max_threads(), kj_core_quota_under(""));
    return KJ_MIN(KJ_MIN(threads, KJ_MAX_THREADS), omp_get_thread_limit());
}

bool kj_meter_open(kj_meter *meter, const kj_join_settings *settings, uint32_t k, uint64_t s_rows,
                   kj_error *error) {
    kj_kernel_choice choice = settings->kernel;
    kj_isa isa = settings->isa;
    if ((!choice.kernel && !kj_kernel_choose(settings->kernel_text, &choice, error)) ||
        (!settings->isa_forced && !kj_isa_choose(&isa, error)))
        return false;
    int threads = choose_threads(settings, choice.kernel);
    meter->kernel = choice.kernel;
    meter->event_count = settings->events.count;
    meter->counters = kj_counters_open(&settings->events, threads, error);
    if (!meter->counters)
        return false;
    moment entered = enter(meter);
    meter->instance = kj_instance_create(&choice, k, s_rows, threads, isa, error);
    return leave(meter, entered, meter->instance != NULL);
}

void kj_meter_close(kj_meter *meter) {
    kj_instance_destroy(meter->instance);
    kj_counters_close(meter->counters);
}

bool kj_meter_begin(kj_meter *meter, kj_block r, kj_topk *sets, kj_error *error) {
    moment entered = enter(meter);
    return leave(meter, entered, kj_instance_begin(meter->instance, r, sets, error));
}

bool kj_meter_join(kj_meter *meter, kj_block s, kj_error *error) {
    moment entered = enter(meter);
    return leave(meter, entered, kj_instance_join(meter->instance, s, error));
}

bool kj_meter_finish(kj_meter *meter, kj_error *error) {
    moment entered = enter(meter);
    return leave(meter, entered, kj_instance_finish(meter->instance, error));
}

static uint64_t scaled(uint64_t count, double scale) {
    return scale == 1 ? count : (uint64_t)fmin(round((double)count * scale), 0x1p63);
}

static void record_events(const kj_meter *meter, double scale, kj_record *record) {
    record->event_count = meter->event_count;
    kj_counters_totals(meter->counters, record->events);
    for (size_t i = 0; i < record->event_count; i++)
        record->events[i].count = scaled(record->events[i].count, scale);
}

void kj_meter_record(const kj_meter *meter, double scale, kj_record *record) {
    const kj_context *context = kj_instance_context(meter->instance);
    record->threads = context->threads;
    snprintf(record->isa, sizeof record->isa, "%s", kj_isa_name(context->isa));
    record->cpu_s = meter->cpu_s * scale;
    record->kernel_wall_s = meter->wall_s * scale;
    record->multiply_adds = scaled(context->work.multiply_adds, scale);
    record->postings_indexed = context->work.postings_indexed;
    record->index_bytes = kj_instance_peak_bytes(meter->instance);
    record->counter_count = kj_kernel_counter_count(meter->kernel);
    for (size_t i = 0; i < record->counter_count; i++) {
        snprintf(record->counters[i].name, sizeof record->counters[i].name, "%s",
                 meter->kernel->counters[i].name);
        record->counters[i].count = scaled(context->work.counters[i], scale);
    }
    record_events(meter, scale, record);
}
