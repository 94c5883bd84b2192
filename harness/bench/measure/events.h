/* Lists of events, and the names of those that are simulated.
 *
 * Where PAPI lacks a preset or is disabled, a generic event of Linux fills its column: cycles,
 * instructions, branches and their misses, reference cycles, and misses of the first-level
 * caches and the code's TLB. perf::CACHE-MISSES and perf::CACHE-REFERENCES stand for the third
 * level only on Intel's processors; they count the second on AMD's Zen, and the first on ARM.
 * Events count user mode only, but for these:
 * - `perf::TASK-CLOCK`: Both modes, like `cpu_s`.
 * - `perf::CONTEXT-SWITCHES`: Occurs only in kernel mode, so it comes from `getrusage`, which
 *   needs neither PAPI nor a permission. With `:k=1`, or on a cluster, it is counted like those
 *   of the next item.
 * - `perf::CPU-MIGRATIONS`, `perf::CGROUP-SWITCHES`: Counted in kernel mode, which needs root or
 *   a `perf_event_paranoid` of 1 or less.
 *
 * Each thread has a set of counters that runs throughout. The calling thread reads them all
 * before and after each call of the kernel, so no thread is woken or waited for in order to
 * count. Threads that spin during a call are counted, as in `cpu_s`; `OMP_WAIT_POLICY=passive`
 * keeps them from it. A kernel's child processes are in neither.
 *
 * Events are never multiplexed, which would give estimates. Each thread needs a file for each
 * event, so the soft limit on open files is raised as needed. */
#ifndef KJ_MEASURE_EVENTS_H
#define KJ_MEASURE_EVENTS_H

#include "harness/engine/join/meter.h"

/* Cycles, instructions, cache misses, branch misses, and two software events. */
kj_event_list kj_default_events(void);

/* Reads names between commas or spaces. `default` stands for the list above, `simulated` for the
 * one below, and `none` for nothing. */
bool kj_events_parse(const char *text, kj_event_list *events, kj_error *error);

enum {
    KJ_SIM_INSTRUCTIONS,
    KJ_SIM_L1_MISSES,
    KJ_SIM_LL_MISSES,
    KJ_SIM_BRANCH_MISSES,
    KJ_SIMULATED_EVENTS
};

typedef struct {
    const char *name, *label;
} kj_simulated_event;

/* A native run leaves these with a reason, and kj_simulate fills them. */
extern const kj_simulated_event kj_simulated_events[KJ_SIMULATED_EVENTS];

/* In any case. NULL for any other name. */
const kj_simulated_event *kj_simulated_event_named(const char *name);

#endif
