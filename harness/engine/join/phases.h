/* Times and counts the phases that a kernel marks.
 *
 * A reading costs more than many a phase lasts, so each phase is read only as often as its
 * share of a budget allows. The time that was not read is known as a whole, and is divided by
 * what the readings suggest.
 *
 * Beyond its first few readings, the budget is 0.4% of the kernel's time. That is left out of
 * kernel_wall_s and cpu_s, so a kernel without marks gains nothing. */
#ifndef KJ_JOIN_PHASES_H
#define KJ_JOIN_PHASES_H

#include <pthread.h>

#include "base/random.h"
#include "harness/engine/join/record.h"
#include "kernels/host/host.h"

/* Seconds, and then the events. */
enum { KJ_PHASE_MEASURES = 1 + KJ_MAX_EVENTS };

typedef struct kj_phase_timer kj_phase_timer;

typedef struct {
    kj_phase mark; /* first, so that a mark can find the rest */
    kj_phase_timer *timer;
    const char *literal; /* the name as the kernel gave it */
    char name[KJ_PHASE_NAME_SIZE];
    int64_t to_skip;           /* mark.entries_to_skip, while that is 0 to end a reading */
    double gap;                /* the entries skipped between the last reading and the next */
    double readings, skipped;  /* up to the last reading */
    double last_read_at, cost; /* in seconds of the kernel */
    double read[KJ_PHASE_MEASURES];
    double suggested[KJ_PHASE_MEASURES]; /* each reading, times the entries skipped before it */
} kj_timed_phase;

/* It must not move once it is open. */
struct kj_phase_timer {
    kj_phase_names names; /* first; for kj_kernel_choice */
    const kj_meter *meter;
    kj_counters *counters; /* or NULL */
    size_t measures;
    pthread_t caller;
    kj_random random;
    double call_started, earlier_calls_s;
    double least_cost_s; /* of a reading; one that took far longer was interrupted */
    double call_cost_s;  /* of those in the present call, which is no time of the kernel's */

    kj_timed_phase phases[KJ_MAX_PHASES]; /* the first is KJ_UNMARKED_PHASE */
    size_t count;
    char refused[KJ_PHASE_NAME_SIZE + 3];   /* a name that could not be a phase's */
    double in_a_reading[KJ_PHASE_MEASURES]; /* of a phase that ends at once */

    kj_timed_phase *reading; /* or NULL */
    double stands_for;       /* skipped entries */
    double at_start[KJ_PHASE_MEASURES];
};

void kj_phase_timer_open(kj_phase_timer *timer, const kj_event_list *events, kj_counters *counters);

/* Around each call of the kernel. The counters stand during the first and the last. The times are
 * the readings of the wall clock that enclose the call. */
void kj_phase_timer_begin_call(kj_phase_timer *timer);
void kj_phase_timer_start_clock(kj_phase_timer *timer, double started);
void kj_phase_timer_end_call(kj_phase_timer *timer, double ended);

/* Divides the record's kernel_wall_s and events among the phases, if the kernel marked any. */
void kj_phase_timer_record(const kj_phase_timer *timer, kj_record *record);

#endif
