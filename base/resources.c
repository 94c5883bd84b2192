#include "base/resources.h"

#include <fcntl.h>
#include <limits.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/proc.h"

#define NO_LIMIT UINT64_MAX

/* Of the control group in this folder alone. */
typedef uint64_t group_limit(const char *folder);

/* Version 2 of control groups writes "max" for no limit, and version 1 writes -1. */
static uint64_t limit_in(const char *folder, const char *file, const char *label) {
    char path[PATH_MAX];
    uint64_t number;
    int length = snprintf(path, sizeof path, "%s/%s", folder, file);
    return length < (int)sizeof path && kj_proc_number(path, label, &number) ? number : NO_LIMIT;
}

/* Above memory.high a process lives on, but is throttled and swapped. */
static uint64_t memory_of_group(const char *folder) {
    static const char *const files[] = {"memory.max", "memory.high", "memory.limit_in_bytes"};
    uint64_t least = NO_LIMIT;
    for (size_t i = 0; i < KJ_COUNT_OF(files); i++) {
        uint64_t bytes = limit_in(folder, files[i], "");
        least = KJ_MIN(least, bytes);
    }
    return least;
}

static uint64_t cores_of_group(const char *folder) {
    uint64_t quota = limit_in(folder, "cpu.max", "");
    uint64_t period = limit_in(folder, "cpu.max", " ");
    if (quota == NO_LIMIT) {
        quota = limit_in(folder, "cpu.cfs_quota_us", "");
        period = limit_in(folder, "cpu.cfs_period_us", "");
    }
    if (quota == NO_LIMIT || period == NO_LIMIT || period == 0)
        return NO_LIMIT;
    return KJ_MAX((quota + period - 1) / period, 1);
}

/* A limit on any enclosing group binds too, and a container sees its own group at the top. */
static uint64_t least_above(const char *root, const char *hierarchy, const char *group,
                            group_limit *limit_of) {
    char folder[PATH_MAX];
    int length = snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, hierarchy, group);
    if (length >= (int)sizeof folder)
        return NO_LIMIT;
    char *below_top = folder + length - strlen(group);
    for (uint64_t least = NO_LIMIT;;) {
        uint64_t limit = limit_of(folder);
        least = KJ_MIN(least, limit);
        char *slash = strrchr(below_top, '/');
        if (!slash)
            return least;
        *slash = '\0';
    }
}

static bool lists(const char *names, const char *wanted) {
    for (size_t length; *names; names += length + (names[length] == ',')) {
        length = strcspn(names, ",");
        if (length == strlen(wanted) && strncmp(names, wanted, length) == 0)
            return true;
    }
    return false;
}

static bool read_own_groups(const char *root, char *text, size_t size) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/proc/self/cgroup", root);
    return kj_proc_text(path, text, size);
}

/* Lines read "0::GROUP" in version 2. In version 1 they read "N:cpu,cpuacct:GROUP", and the
 * hierarchy is mounted under that list of controllers, under each one's name, or both. */
static uint64_t control_group_limit(const char *root, const char *controller,
                                    group_limit *limit_of) {
    char text[4096];
    if (!read_own_groups(root, text, sizeof text))
        return least_above(root, "", "", limit_of);
    uint64_t least = NO_LIMIT;
    for (char *lines = text, *line; (line = strsep(&lines, "\n"));) {
        strsep(&line, ":");
        const char *controllers = strsep(&line, ":");
        if (!line || (*controllers && !lists(controllers, controller)))
            continue;
        uint64_t limit = least_above(root, controllers, line, limit_of);
        if (limit == NO_LIMIT && strchr(controllers, ','))
            limit = least_above(root, controller, line, limit_of);
        least = KJ_MIN(least, limit);
    }
    return least;
}

static uint64_t available_memory(const char *root) {
    uint64_t kibibytes = limit_in(root, "proc/meminfo", "MemAvailable:");
    if (kibibytes != NO_LIMIT)
        return kibibytes * 1024;
    long pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : 1ULL << 30;
}

static uint64_t resource_limit(void) {
    struct rlimit addresses;
    struct rlimit data;
    if (getrlimit(RLIMIT_AS, &addresses) != 0 || getrlimit(RLIMIT_DATA, &data) != 0)
        return NO_LIMIT;
    return KJ_MIN(addresses.rlim_cur, data.rlim_cur);
}

uint64_t kj_memory_limit_under(const char *root) {
    uint64_t limits[] = {available_memory(root),
                         control_group_limit(root, "memory", memory_of_group), resource_limit()};
    uint64_t least = NO_LIMIT;
    for (size_t i = 0; i < KJ_COUNT_OF(limits); i++)
        least = KJ_MIN(least, limits[i]);
    return least;
}

uint64_t kj_memory_limit(void) {
    return kj_memory_limit_under("");
}

uint64_t kj_core_quota_under(const char *root) {
    return control_group_limit(root, "cpu", cores_of_group);
}

static cpu_set_t own_cores; /* empty while unknown */
static bool is_pinned;

void kj_note_starting_cores(void) {
    (void)sched_getaffinity(0, sizeof own_cores, &own_cores);
}

bool kj_usable_cores(cpu_set_t *cores) {
    *cores = own_cores;
    return (CPU_COUNT(cores) > 0 && omp_get_proc_bind() != omp_proc_bind_false) ||
           sched_getaffinity(0, sizeof *cores, cores) == 0;
}

bool kj_pin_to_cores(const cpu_set_t *cores) {
    if (sched_setaffinity(0, sizeof *cores, cores) != 0)
        return false;
    own_cores = *cores;
    is_pinned = true;
    return true;
}

void kj_follow_pin(void) {
    if (is_pinned)
        (void)sched_setaffinity(0, sizeof own_cores, &own_cores);
}

/* The limit bounds the numbers of descriptors, so this looks for enough unused numbers. */
int kj_make_room_for_files(int wanted) {
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0)
        return wanted;
    int found = 0;
    int found_below_limit = 0;
    rlim_t end = 0;
    for (; found < wanted && end < files.rlim_max; end++) {
        found += fcntl((int)end, F_GETFD) < 0;
        if (end < files.rlim_cur)
            found_below_limit = found;
    }
    files.rlim_cur = end;
    return found > found_below_limit && setrlimit(RLIMIT_NOFILE, &files) == 0 ? found
                                                                              : found_below_limit;
}
