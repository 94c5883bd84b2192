/* How much memory, how many cores and how many open files this process can count on. */
#ifndef KJ_BASE_RESOURCES_H
#define KJ_BASE_RESOURCES_H

#include <sched.h>
#include <stdbool.h>
#include <stdint.h>

/* The least of the machine's available memory, the limits of the process's control groups and its
 * resource limits, in bytes. */
uint64_t kj_memory_limit(void);

/* The same, with proc/ and sys/ looked for under `root`. */
uint64_t kj_memory_limit_under(const char *root);

/* The cores' worth of time that the process's control groups allow, rounded up; UINT64_MAX without
 * a quota. */
uint64_t kj_core_quota_under(const char *root);

/* With OMP_PROC_BIND, OMP_PLACES or GOMP_CPU_AFFINITY, OpenMP binds the first thread to one place
 * as it loads. A program calls this before that, so that its own cores stay known. */
void kj_note_starting_cores(void);

/* The cores that the process was pinned to, or else started with. Sets errno on failure. */
bool kj_usable_cores(cpu_set_t *cores);

/* Confines the calling thread, and programs that the process starts, whatever OpenMP's places are.
 * Each thread that OpenMP starts must then call kj_follow_pin. Sets errno on failure. */
bool kj_pin_to_cores(const cpu_set_t *cores);
void kj_follow_pin(void); /* does nothing in a process that is not pinned */

/* Raises the soft limit on open files as far as `wanted` more of them need, if the hard limit lets
 * it. Returns how many of those can now be opened. */
int kj_make_room_for_files(int wanted);

#endif
