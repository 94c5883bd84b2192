/* Clocks, in seconds from an arbitrary start. */
#ifndef KJ_BASE_CLOCKS_H
#define KJ_BASE_CLOCKS_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

double kj_wall_seconds(void);

/* Of all the process's threads. The caller's share is exact; that of a thread which is running
 * elsewhere lags by up to a tick, unless its own clock was just read. */
double kj_cpu_seconds(void);

/* Fails, and leaves `seconds` alone, for the clock of a thread that has ended. */
bool kj_clock_read(clockid_t clock, double *seconds);

/* The most memory that was resident since this program started; 0 if the system does not say. */
uint64_t kj_peak_rss_bytes(void);

#endif
