/* Simulated events: a join that has run natively runs again under Valgrind's callgrind, and that
 * run's counts, and nothing else of it, go into the native run's record.
 *
 * Both caches have lines of 64 bytes, and start empty. The first level has 32 KiB in 8 ways, and
 * the last 8 MiB in 16, and holds code too. The record takes the simulated counts only if both
 * runs found the same neighbours. That run has one thread, since threads share out work as the
 * scheduler happens to run them, one placement of the code, and 200 times the timeout. */
#ifndef KJ_MEASURE_SIMULATION_H
#define KJ_MEASURE_SIMULATION_H

#include "harness/engine/join/join.h"

/* Simulated counts that are within this factor of each other are the same. */
#define KJ_SIMULATED_TOLERANCE 1.001

/* Fills the simulated events of `record`, if the settings ask for any, and their counts by phase.
 * `record` is of a native run with these settings. What cannot be simulated gets a reason and a
 * note; only an interruption or a fault of the system is an error. `native_limit_s` is the time
 * that the native run was allowed, or 0. The caller may have used OpenMP. */
bool kj_simulate(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                 double native_limit_s, kj_record *record, kj_error *error);

/* kj_simulate starts its own program under Valgrind, with this one argument. The program must then
 * return kj_simulated_main(). */
#define KJ_SIMULATED_RUN "--simulated-run"
int kj_simulated_main(void);

#endif
