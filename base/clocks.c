#include "base/clocks.h"

#include "base/proc.h"

bool kj_clock_read(clockid_t clock, double *seconds) {
    struct timespec now;
    if (clock_gettime(clock, &now) != 0)
        return false;
    *seconds = (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
    return true;
}

static double seconds_of(clockid_t clock) {
    double seconds = 0;
    kj_clock_read(clock, &seconds);
    return seconds;
}

double kj_wall_seconds(void) {
    return seconds_of(CLOCK_MONOTONIC);
}

/* While a limit or a timer watches the process's clock, as under `ulimit -t`, Linux adds a thread's
 * time to it only at a tick of the scheduler, or when that thread's own clock is read. */
double kj_cpu_seconds(void) {
    seconds_of(CLOCK_THREAD_CPUTIME_ID);
    return seconds_of(CLOCK_PROCESS_CPUTIME_ID);
}

/* getrusage would report the parent's peak too: its figure survives fork and exec. */
uint64_t kj_peak_rss_bytes(void) {
    uint64_t kibibytes = 0;
    return kj_proc_number("/proc/self/status", "VmHWM:", &kibibytes) ? kibibytes * 1024 : 0;
}
