/* A kernel, with the clocks and counters running during its calls and at no other time. */
#ifndef KJ_JOIN_METER_H
#define KJ_JOIN_METER_H

#include "harness/join/settings.h"
#include "harness/measure/record.h"

/* Starts zeroed. */
typedef struct {
    const kj_kernel *kernel;
    kj_instance *instance;
    kj_counters *counters;
    size_t event_count;
    double wall_s, cpu_s; /* totals over the calls so far */
} kj_meter;

/* Creates the kernel for sets of capacity `k`. Close the meter even after a failure. */
bool kj_meter_open(kj_meter *meter, const kj_join_settings *settings, uint32_t k, uint64_t s_rows,
                   kj_error *error);
void kj_meter_close(kj_meter *meter);

bool kj_meter_begin(kj_meter *meter, kj_block r, kj_topk *sets, kj_error *error);
bool kj_meter_join(kj_meter *meter, kj_block s, kj_error *error);
bool kj_meter_finish(kj_meter *meter, kj_error *error);

/* Fills in the kernel's part of a record. Costs that grow with R are multiplied by `scale`. */
void kj_meter_record(const kj_meter *meter, double scale, kj_record *record);

#endif
