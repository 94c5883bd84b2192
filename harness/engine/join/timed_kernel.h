/* A kernel, with the clocks and counters running during its calls and at no other time. */
#ifndef KJ_JOIN_TIMED_KERNEL_H
#define KJ_JOIN_TIMED_KERNEL_H

#include "harness/engine/join/record.h"
#include "harness/engine/join/settings.h"

/* Starts zeroed. */
typedef struct {
    const kj_kernel *kernel;
    kj_instance *instance;
    kj_team team;
    const kj_meter *meter;
    kj_counters *counters; /* NULL without events */
    size_t event_count;
    double wall_s, cpu_s; /* totals over the calls so far */
    double stray_cpu_s;   /* with events: at least this much of cpu_s was spent outside the team */
} kj_timed_kernel;

/* Creates the kernel for sets of capacity `k`. Close it even after a failure. */
bool kj_timed_kernel_open(kj_timed_kernel *timed, const kj_join_settings *settings, uint32_t k,
                          uint64_t s_rows, kj_error *error);
void kj_timed_kernel_close(kj_timed_kernel *timed);

bool kj_timed_kernel_begin(kj_timed_kernel *timed, kj_block r, kj_topk *sets, kj_error *error);
bool kj_timed_kernel_join(kj_timed_kernel *timed, kj_block s, kj_error *error);
bool kj_timed_kernel_finish(kj_timed_kernel *timed, kj_error *error);
bool kj_timed_kernel_join_spans(kj_timed_kernel *timed, kj_block r, kj_block s,
                                const kj_span *spans, kj_topk *sets, kj_error *error);

/* Fills in the kernel's part of a record. */
void kj_timed_kernel_record(const kj_timed_kernel *timed, kj_record *record);

#endif
