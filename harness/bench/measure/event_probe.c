/* Which events can be counted on this machine, and under which names. */
#include <papi.h>
#include <pthread.h>
#include <sched.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/proc.h"
#include "base/resources.h"
#include "harness/bench/measure/private.h"
#include "harness/engine/join/team.h"

/* What the name of an event tells about how to count it. */

typedef enum {
    EVENT_HARDWARE, /* or unknown */
    EVENT_SOFTWARE,
    /* Software events that occur only in kernel mode, and so would read 0 in PAPI's user mode. */
    EVENT_CONTEXT_SWITCH,
    EVENT_SCHEDULER,
} event_kind;

static const char *without_unit(const char *name) {
    for (const char *colons; (colons = strstr(name, "::"));)
        name = colons + strspn(colons, ":");
    return name;
}

/* What follows the name proper, such as ":k=1"; or an empty text. */
static const char *event_modifiers(const char *name) {
    name = without_unit(name);
    return name + strcspn(name, ":.");
}

static bool event_asks_for_kernel_mode(const char *name) {
    for (const char *at = event_modifiers(name); *at;) {
        size_t length = strcspn(++at, ":.");
        if ((length == 1 || length == 3) && strncasecmp(at, "k=1", length) == 0)
            return true;
        at += length;
    }
    return false;
}

/* Knows libpfm's aliases, in any case, with or without `perf::` and modifiers. */
static event_kind event_kind_of(const char *name) {
    static const struct {
        event_kind kind;
        const char *names[3];
    } events[] = {
        {EVENT_SOFTWARE, {"PERF_COUNT_SW_TASK_CLOCK", "TASK-CLOCK"}},
        {EVENT_SOFTWARE, {"PERF_COUNT_SW_CPU_CLOCK", "CPU-CLOCK"}},
        {EVENT_SOFTWARE, {"PERF_COUNT_SW_PAGE_FAULTS", "PAGE-FAULTS", "FAULTS"}},
        {EVENT_SOFTWARE, {"PERF_COUNT_SW_PAGE_FAULTS_MIN", "MINOR-FAULTS"}},
        {EVENT_SOFTWARE, {"PERF_COUNT_SW_PAGE_FAULTS_MAJ", "MAJOR-FAULTS"}},
        {EVENT_CONTEXT_SWITCH, {"PERF_COUNT_SW_CONTEXT_SWITCHES", "CONTEXT-SWITCHES", "CS"}},
        {EVENT_SCHEDULER, {"PERF_COUNT_SW_CPU_MIGRATIONS", "CPU-MIGRATIONS", "MIGRATIONS"}},
        {EVENT_SCHEDULER, {"PERF_COUNT_SW_CGROUP_SWITCHES", "CGROUP-SWITCHES"}},
    };
    const char *proper = without_unit(name);
    size_t length = (size_t)(event_modifiers(name) - proper);
    for (size_t i = 0; i < KJ_COUNT_OF(events); i++)
        for (size_t alias = 0; alias < KJ_COUNT_OF(events[i].names); alias++) {
            const char *known = events[i].names[alias];
            if (known && strlen(known) == length && strncasecmp(proper, known, length) == 0)
                return events[i].kind;
        }
    return EVENT_HARDWARE;
}

/* PAPI has no presets for some processors, and no cache presets for others. */
/* Linux's generic event for a preset, or NULL. `is_cache` marks those whose level varies. */
static const char *event_fallback(const char *preset, bool *is_cache) {
    static const char *const pairs[][2] = {
        {"PAPI_TOT_CYC", "perf::CYCLES"},       {"PAPI_TOT_INS", "perf::INSTRUCTIONS"},
        {"PAPI_L3_TCM", "perf::CACHE-MISSES"},  {"PAPI_L3_TCA", "perf::CACHE-REFERENCES"},
        {"PAPI_BR_MSP", "perf::BRANCH-MISSES"}, {"PAPI_BR_INS", "perf::BRANCH-INSTRUCTIONS"},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(pairs); i++)
        if (strcasecmp(preset, pairs[i][0]) == 0) {
            *is_cache = strstr(pairs[i][1], "CACHE") != NULL;
            return pairs[i][1];
        }
    return NULL;
}

/* libpfm names the efficiency cores' unit after their design, Gracemont. */
/* The unit of a hybrid Intel processor that counts this hardware event. */
static const char *event_hybrid_unit(const char *name) {
    return strcasestr(name, "_grt::") ? "cpu_atom" : "cpu_core";
}

/* Facts about the processor that decide what a hardware event means. */

/* Whether Linux's generic cache events are those of the third level. It maps them to the last level
 * on Intel's processors, but to the second on AMD's Zen and to the first on ARM's. */
static bool generic_cache_is_level_3(void) {
    char info[256];
    uint64_t level;
    return kj_proc_text("/proc/cpuinfo", info, sizeof info) && strstr(info, "GenuineIntel") &&
           kj_proc_number("/sys/devices/system/cpu/cpu0/cache/index3/level", "", &level) &&
           level == 3;
}

/* `list` is such as "0-7,16". */
static void remove_cores(const char *list, cpu_set_t *cores) {
    for (char *end; *list; list = end + (*end != '\0')) {
        size_t first = strtoul(list, &end, 10);
        size_t last = *end == '-' ? strtoul(end + 1, &end, 10) : first;
        for (size_t core = first; core <= last && core < CPU_SETSIZE; core++)
            CPU_CLR(core, cores);
    }
}

/* A hybrid Intel processor has a counting unit for each kind of core, "cpu_core" and "cpu_atom".
 * Returns whether the team may run on cores that `unit` misses, and then `cores` lists its own. */
static bool team_may_leave_unit(const kj_team *team, const char *unit, char *cores, size_t size) {
    char path[64];
    snprintf(path, sizeof path, "/sys/devices/%s/cpus", unit);
    if (!kj_proc_text(path, cores, size))
        return false;
    cores[strcspn(cores, "\n")] = '\0';
    for (int i = 0; i < team->size; i++) {
        cpu_set_t allowed;
        if (sched_getaffinity(team->members[i].id, sizeof allowed, &allowed) != 0)
            return true;
        remove_cores(cores, &allowed);
        if (CPU_COUNT(&allowed) > 0)
            return true;
    }
    return false;
}

/* Finds out which events can really be counted here. */

enum { SPARE_FILES = 8 }; /* for the rest of the run: its output, and the reading of /proc */

typedef struct {
    const kj_team *team;
    kj_event_plan *plan;
    int files; /* that the team's sets of the accepted events will hold open */
} prober;

static bool refuse(kj_event_count *event, const char *format, ...) KJ_PRINTF(2);
static bool refuse(kj_event_count *event, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(event->reason, sizeof event->reason, format, arguments);
    va_end(arguments);
    return false;
}

static int try_counting(const int *codes, int count) {
    int set;
    long long values[KJ_MAX_EVENTS];
    int status = kj_event_set_open(codes, count, false, &set);
    if (status == PAPI_OK)
        status = PAPI_read(set, values);
    kj_event_set_close(&set);
    return status;
}

static int try_alone(const char *name, int *code) {
    int status = PAPI_event_name_to_code(name, code);
    return status == PAPI_OK ? try_counting(code, 1) : status;
}

static unsigned long thread_identity(void) {
    return (unsigned long)pthread_self();
}

static int start_library(void) {
    int state = PAPI_is_initialized();
    if (state == PAPI_NOT_INITED) {
        int version = PAPI_library_init(PAPI_VER_CURRENT);
        if (version != PAPI_VER_CURRENT)
            return version < 0 ? version : PAPI_EINVAL;
    }
    int status = state & PAPI_THREAD_LEVEL_INITED ? PAPI_OK : PAPI_thread_init(thread_identity);
    /* PAPI crashes when a thread that it does not know looks up a name. */
    return status == PAPI_OK ? PAPI_register_thread() : status;
}

static int64_t paranoia(void) {
    uint64_t level;
    return kj_proc_number("/proc/sys/kernel/perf_event_paranoid", "", &level) ? (int64_t)level : 0;
}

/* A level that forbids counters does not bind root, and PAPI does not heed every such level. So the
 * evidence is whether the task clock, which every Linux has, can be counted. */
static bool explain_absence(kj_event_count *event, const char *tried, int status) {
    const PAPI_component_info_t *component = PAPI_get_component_info(KJ_PROCESSOR_COMPONENT);
    const char *disabled = component && component->disabled ? component->disabled_reason : NULL;
    if (disabled && strstr(disabled, "libpfm") && strstr(disabled, "PMU"))
        return refuse(event,
                      "PAPI is disabled, since its libpfm does not know this processor; they are "
                      "probably too old, so install newer ones (%.60s)",
                      disabled);
    int code;
    bool counts_nothing = disabled || try_alone("perf::TASK-CLOCK", &code) != PAPI_OK;
    if (counts_nothing && paranoia() >= 3)
        return refuse(event, "the system forbids counters; allow them with "
                             "`sudo sysctl kernel.perf_event_paranoid=2`");
    if (disabled)
        return refuse(event, "PAPI's perf_event component is disabled: %.140s", disabled);
    if (status == PAPI_EPERM && counts_nothing)
        return refuse(event, "the system forbids counters, as a container's filter of system calls "
                             "does; allow perf_event_open");
    if (status == PAPI_EPERM && event_asks_for_kernel_mode(tried) && paranoia() >= 2)
        return refuse(event, "the system forbids counting in kernel mode; allow it with "
                             "`sudo sysctl kernel.perf_event_paranoid=1`");
    return refuse(event, "PAPI cannot count it on this machine (%s)", kj_papi_cause(status));
}

static bool find_in_kernel_mode(kj_event_count *event, int *code) {
    bool asked = event_asks_for_kernel_mode(event->name);
    if (!asked && *event_modifiers(event->name))
        return refuse(event, "it occurs only in kernel mode; add :k=1, or give no modifier");
    char name[sizeof event->name + sizeof ":k=1"];
    snprintf(name, sizeof name, "%s%s", event->name, asked ? "" : ":k=1");
    int status = try_alone(name, code);
    return status == PAPI_OK || explain_absence(event, name, status);
}

static bool find_or_fall_back(kj_event_count *event, int *code) {
    int status = try_alone(event->name, code);
    bool is_cache = false;
    const char *fallback = status == PAPI_OK ? NULL : event_fallback(event->name, &is_cache);
    if (fallback)
        status = try_alone(fallback, code);
    if (status != PAPI_OK)
        return explain_absence(event, event->name, status);
    if (is_cache && !generic_cache_is_level_3())
        return refuse(event,
                      "PAPI lacks it here, and %s is not known to count the third level of cache "
                      "on this processor",
                      fallback);
    if (fallback)
        snprintf(event->counted_as, sizeof event->counted_as, "%s", fallback);
    return true;
}

static bool covers_team(const kj_team *team, kj_event_count *event, int code) {
    if (PAPI_get_event_component(code) != KJ_PROCESSOR_COMPONENT)
        return team->size == 1 || refuse(event, "it is not counted by thread; use 1 thread");
    char cores[64];
    if (event_kind_of(event->name) == EVENT_HARDWARE &&
        team_may_leave_unit(team, event_hybrid_unit(event->name), cores, sizeof cores))
        return refuse(event,
                      "this hybrid processor counts it on one kind of core only; stay on those "
                      "with `taskset -c %s`",
                      cores);
    return true;
}

/* A preset may be a sum or a difference of several counters. */
static int counters_behind(int code) {
    PAPI_event_info_t info;
    bool derived = IS_PRESET(code) && PAPI_get_event_info(code, &info) == PAPI_OK && info.count > 1;
    return derived ? (int)info.count : 1;
}

static bool has_files(const prober *probe, kj_event_count *event, int counters) {
    int wanted = probe->files + counters * probe->team->size + SPARE_FILES;
    return kj_make_room_for_files(wanted) == wanted ||
           refuse(event, "each thread needs an open file for each event, and the limit on open "
                         "files is too low; raise `ulimit -Hn`, or use fewer threads or events");
}

/* Files come first, since without them PAPI fails in ways that hide the cause. */
static bool add_code(prober *probe, kj_event_count *event) {
    kj_event_plan *plan = probe->plan;
    if (!has_files(probe, event, 1))
        return false;
    int status = start_library();
    if (status != PAPI_OK)
        return refuse(event, "PAPI did not start (%s)", kj_papi_cause(status));
    int *code = &plan->codes[plan->code_count];
    event_kind kind = event_kind_of(event->name);
    bool found = kind == EVENT_CONTEXT_SWITCH || kind == EVENT_SCHEDULER
                     ? find_in_kernel_mode(event, code)
                     : find_or_fall_back(event, code);
    if (!found || !covers_team(probe->team, event, *code))
        return false;
    int counters = counters_behind(*code);
    if (!has_files(probe, event, counters))
        return false;
    if (plan->code_count > 0 && try_counting(plan->codes, plan->code_count + 1) != PAPI_OK)
        return refuse(event,
                      "it does not fit beside the events before it; count it in another run");
    probe->files += counters * probe->team->size;
    plan->code_count++;
    return true;
}

void kj_probe_events(const kj_event_list *wanted, const kj_team *team, kj_event_plan *plan) {
    *plan = (kj_event_plan){.event_count = wanted->count};
    prober probe = {.team = team, .plan = plan};
    for (size_t i = 0; i < wanted->count; i++) {
        kj_event_count *event = &plan->events[i];
        memcpy(event->name, wanted->names[i], sizeof event->name);
        if (event_kind_of(event->name) == EVENT_CONTEXT_SWITCH && !*event_modifiers(event->name) &&
            !team->has_host) /* it would count the host too */
            plan->sources[i] = KJ_FROM_GETRUSAGE;
        else if (add_code(&probe, event))
            plan->sources[i] = plan->code_count - 1;
    }
}
