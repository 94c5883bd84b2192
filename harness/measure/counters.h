/* PAPI events, counted in one set for each OpenMP thread and summed. An event that cannot be
 * counted gets a reason; it never fails a run. */
#ifndef KJ_MEASURE_COUNTERS_H
#define KJ_MEASURE_COUNTERS_H

#include <stddef.h>

#include "kernels/base/error.h"

enum { KJ_MAX_EVENTS = 16, KJ_EVENT_NAME_SIZE = 96, KJ_REASON_SIZE = 192 };

typedef struct {
    char names[KJ_MAX_EVENTS][KJ_EVENT_NAME_SIZE];
    size_t count;
} kj_event_list;

/* Cycles, instructions, cache misses, branch misses, and two software events. */
kj_event_list kj_default_events(void);

/* Reads names between commas or spaces. `default` stands for the list above, `none` for nothing. */
bool kj_events_parse(const char *text, kj_event_list *events, kj_error *error);

typedef struct {
    char name[KJ_EVENT_NAME_SIZE];       /* as asked for */
    char counted_as[KJ_EVENT_NAME_SIZE]; /* the perf:: event that stood in for a preset, or empty */
    char reason[KJ_REASON_SIZE];         /* why there is no count, or empty */
    uint64_t count;
} kj_event_count;

typedef struct kj_counters kj_counters;

/* Call all of these from one thread, outside any parallel region. */
kj_counters *kj_counters_open(const kj_event_list *events, int threads, kj_error *error);
void kj_counters_start(kj_counters *counters);
void kj_counters_stop(kj_counters *counters);

/* Fills one total for each event, over every span from start to stop. */
void kj_counters_totals(const kj_counters *counters, kj_event_count *totals);
void kj_counters_close(kj_counters *counters); /* accepts NULL */

#endif
