/* Machines that are made up. The linker sends the project's reads of /proc and /sys to the scratch
 * folder, and its calls of PAPI through the functions below. */
#include <omp.h>
#include <papi.h>
#include <stdio.h>
#include <string.h>

#include "harness/bench/measure/events.h"
#include "harness/engine/join/join.h"
#include "tests/support/support.h"

typedef struct {
    bool refuses_events;
    const char *disabled_reason;
    int reads, reads_in_parallel;
} made_up_papi;

static made_up_papi papi;

int real_open(const char *path, int flags, ...) __asm__("__real_open64");
int real_code(const char *name, int *code) __asm__("__real_PAPI_event_name_to_code");
int real_add(int set, int code) __asm__("__real_PAPI_add_event");
int real_read(int set, long long *values) __asm__("__real_PAPI_read");
const PAPI_component_info_t *real_component(int index) __asm__("__real_PAPI_get_component_info");

int made_up_open(const char *path, int flags, unsigned mode) __asm__("__wrap_open64");
int made_up_code(const char *name, int *code) __asm__("__wrap_PAPI_event_name_to_code");
int made_up_add(int set, int code) __asm__("__wrap_PAPI_add_event");
int made_up_read(int set, long long *values) __asm__("__wrap_PAPI_read");
const PAPI_component_info_t *made_up_component(int index) __asm__("__wrap_PAPI_get_component_info");

int made_up_open(const char *path, int flags, unsigned mode) {
    bool moved = strncmp(path, "/proc/", 6) == 0 || strncmp(path, "/sys/", 5) == 0;
    return real_open(path + moved, flags, mode);
}

/* There are no presets, and software events stand in for the processor's. */
int made_up_code(const char *name, int *code) {
    if (papi.disabled_reason || strncmp(name, "PAPI_", 5) == 0)
        return PAPI_ENOEVNT;
    if (strcmp(name, "perf::CACHE-MISSES") == 0 || strcmp(name, "adl_grt::INST_RETIRED") == 0)
        name = "perf::MAJOR-FAULTS";
    if (strcmp(name, "perf::INSTRUCTIONS") == 0)
        name = "perf::MINOR-FAULTS";
    return real_code(name, code);
}

int made_up_add(int set, int code) {
    return papi.refuses_events ? PAPI_EPERM : real_add(set, code);
}

int made_up_read(int set, long long *values) {
    papi.reads++;
    papi.reads_in_parallel += omp_get_level() > 0;
    return real_read(set, values);
}

const PAPI_component_info_t *made_up_component(int index) {
    static PAPI_component_info_t disabled = {.disabled = PAPI_ECMP};
    if (!papi.disabled_reason)
        return real_component(index);
    snprintf(disabled.disabled_reason, sizeof disabled.disabled_reason, "%s", papi.disabled_reason);
    return &disabled;
}

enum { THREADS = 2, CALLS = 4 }; /* create, begin, join and finish */

static kj_record record;

static const kj_event_count *count_event(const char *name) {
    kj_error error;
    kj_join_settings settings = kj_join_defaults();
    settings.threads = THREADS;
    assert_ok(kj_events_parse(name, &settings.events, &error), &error);
    kj_block rows = {&(kj_row){0}, 1};
    assert_ok(kj_join_rows(rows, rows, &settings, NULL, &record, &error), &error);
    return &record.events[0];
}

static const char *reason_for(const char *name) {
    return count_event(name)->reason;
}

static void start_with_real_papi(void) {
    papi = (made_up_papi){0};
    const char *reason = reason_for("perf::TASK-CLOCK");
    if (strstr(reason, "disabled") || strstr(reason, "forbids"))
        skip_because("no-papi");
}

static void every_set_is_read_outside_parallel_regions(void **state) {
    (void)state;
    start_with_real_papi();
    assert_string_equal(record.events[0].reason, "");
    assert_true(papi.reads >= 2 * CALLS * THREADS);
    assert_int_equal(papi.reads_in_parallel, 0);
}

static void any_forbidding_paranoia_gets_advice(void **state) {
    (void)state;
    start_with_real_papi();
    papi.refuses_events = true;
    for (const char *const *level = WORDS("3\n", "4\n", "100\n"); *level; level++) {
        write_text("proc/sys/kernel/perf_event_paranoid", *level);
        assert_contains(reason_for("PAPI_TOT_INS"), "perf_event_paranoid=2");
    }
    papi.refuses_events = false; /* as for root */
    assert_contains(reason_for("NO_SUCH_EVENT"), "cannot count it on this machine");
    papi.refuses_events = true;
    write_text("proc/sys/kernel/perf_event_paranoid", "-1\n");
    assert_contains(reason_for("PAPI_TOT_INS"), "allow perf_event_open");
}

static void an_unknown_processor_is_blamed_on_an_old_papi(void **state) {
    (void)state;
    papi = (made_up_papi){.disabled_reason = "Error libpfm4 no default PMU found"};
    assert_contains(reason_for("perf::TASK-CLOCK"), "too old");
    papi.disabled_reason = "another cause";
    assert_contains(reason_for("perf::TASK-CLOCK"), "disabled: another cause");

    /* The real libpfm, left without a unit for the processor. */
    write_text("a.svm", "0 1:2\n");
    run_result run = run_program(
        (run_request){.words = KNNJOIN("join", "a.svm", "a.svm", "-o", "out.tsv", "--stats", "-"),
                      .environment = WORDS("LIBPFM_FORCE_PMU=perf")});
    assert_contains(run.out, strstr(run.out, "forbids") ? "paranoid" : "too old");
    run_free(&run);
}

static void only_third_level_misses_fill_their_column(void **state) {
    (void)state;
    start_with_real_papi();
    write_text("proc/cpuinfo", "processor\t: 0\nvendor_id\t: GenuineIntel\n");
    assert_contains(reason_for("PAPI_L3_TCM"), "third level"); /* it has only two */
    write_text("sys/devices/system/cpu/cpu0/cache/index3/level", "3\n");
    assert_string_equal(reason_for("PAPI_L3_TCM"), "");
    assert_contains(record.note, "PAPI_L3_TCM was counted as perf::CACHE-MISSES");

    write_text("proc/cpuinfo", "processor\t: 0\nvendor_id\t: AuthenticAMD\n");
    assert_contains(reason_for("PAPI_L3_TCM"), "third level");
    assert_string_equal(record.note, "");
    assert_string_equal(reason_for("perf::CACHE-MISSES"), "");
}

static void a_hybrid_processor_counts_only_on_one_kind_of_core(void **state) {
    (void)state;
    start_with_real_papi();
    write_text("sys/devices/cpu_core/cpus", "1020-1021,1023\n");
    assert_contains(reason_for("PAPI_TOT_INS"), "`taskset -c 1020-1021,1023`");
    assert_string_equal(record.note, "");
    assert_string_equal(reason_for("perf::page-faults"), "");

    write_text("sys/devices/cpu_core/cpus", "0,1-1022\n");
    write_text("sys/devices/cpu_atom/cpus", "1023\n");
    assert_string_equal(reason_for("PAPI_TOT_INS"), "");
    assert_contains(reason_for("adl_grt::INST_RETIRED"), "`taskset -c 1023`");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(every_set_is_read_outside_parallel_regions),
        scratch_test(any_forbidding_paranoia_gets_advice),
        scratch_test(an_unknown_processor_is_blamed_on_an_old_papi),
        scratch_test(only_third_level_misses_fill_their_column),
        scratch_test(a_hybrid_processor_counts_only_on_one_kind_of_core),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
