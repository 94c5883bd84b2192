/* Runs under the limits and variables that batch systems set. */
#include <sched.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "base/child.h"
#include "base/clocks.h"
#include "harness/bench/sweep/folder.h"
#include "tests/support/support.h"

static char both[32], first[32], second[32]; /* two cores, which are all that the sweeps get */

static int enter_with_a_tool(void **state) {
    int status = enter_scratch(state);
    write_text("r.svm", "0 1:2\n"); /* it has no neighbour, and wayward.so finds none */
    write_text("s.svm", "0 2:5\n");
    write_text("a.ini", "[sweep]\nkernels = wayward.so exec:./tool\nrepeats = 1\nevents = none\n"
                        "r = r.svm\ns = s.svm\n");
    write_text("tool", "#!/bin/sh\nunset OMP_NUM_THREADS OMP_THREAD_LIMIT\n"
                       "echo declined $4 threads on $(nproc) cores\n");
    assert_int_equal(chmod("tool", S_IRWXU), 0);
    free(output_of(WORDS("sh", "-c", "cp \"$KNNJOIN_BUILD\"/tests/bench/measure/wayward.so .")));
    return status;
}

static void require_two_cores(void) {
    cpu_set_t cores;
    assert_int_equal(sched_getaffinity(0, sizeof cores, &cores), 0);
    if (CPU_COUNT(&cores) < 2)
        skip_because("one-core");
    for (size_t core = 0, found = 0; found < 2; core++)
        if (CPU_ISSET(core, &cores))
            snprintf(found++ ? second : first, sizeof first, "%zu", core);
    snprintf(both, sizeof both, "%.9s,%.9s", first, second);
}

/* Both texts are the shell's, and name the two cores $1 and $2. */
static kj_folder sweep_under(const char *variables, const char *options) {
    kj_error error;
    char *command = kj_format(&error,
                              "unset OMP_NUM_THREADS; %s taskset -c $3 \"$KNNJOIN\" sweep a.ini "
                              "--cache cache -o out --restart %s",
                              variables, options);
    assert_ok(command, &error);
    free(output_of(WORDS("sh", "-c", command, "sh", first, second, both)));
    free(command);
    kj_folder folder;
    assert_ok(kj_folder_open("out", &folder, &error), &error);
    return folder;
}

static const char *cell(const kj_folder *folder, size_t kernel, const char *column) {
    const size_t *rows = NULL;
    assert_int_equal(kj_folder_rows(folder, 0, kernel, &rows), 1);
    return kj_folder_cell(folder, rows[0], column);
}

static const char *const BINDINGS[] = {"OMP_PROC_BIND=true", "OMP_PLACES={$1}",
                                       "GOMP_CPU_AFFINITY=$1"};

static void a_tool_gets_the_cores_that_the_sweep_started_with(void **state) {
    (void)state;
    require_two_cores();
    for (size_t i = 0; i < KJ_COUNT_OF(BINDINGS); i++) {
        kj_folder folder = sweep_under(BINDINGS[i], "--set threads=2");
        assert_string_equal(cell(&folder, 1, "message"), "2 threads on 2 cores");
        kj_folder_close(&folder);
    }
}

static void pinning_overrides_the_places_of_openmp(void **state) {
    (void)state;
    require_two_cores();
    for (size_t i = 0; i < KJ_COUNT_OF(BINDINGS); i++) {
        kj_folder folder = sweep_under(BINDINGS[i], "--set threads=2 --set \"pin=$1 $2\"");
        assert_string_equal(cell(&folder, 0, "cores"), "4");
        assert_string_equal(cell(&folder, 1, "message"), "2 threads on 2 cores");
        kj_folder_close(&folder);
        folder = sweep_under(BINDINGS[i], "--set threads=auto --set pin=$2");
        assert_string_equal(cell(&folder, 0, "cores"), "1");
        assert_string_equal(cell(&folder, 1, "message"), "1 threads on 1 cores");
        kj_folder_close(&folder);
    }
}

static void automatic_threads_keep_to_the_places(void **state) {
    (void)state;
    require_two_cores();
    kj_folder folder = sweep_under("OMP_PLACES={$2}", "--set threads=auto");
    assert_string_equal(cell(&folder, 0, "threads"), "1");
    kj_folder_close(&folder);
}

static void the_variables_of_openmp_are_recorded_and_bind_later_calls(void **state) {
    (void)state;
    const char *const *sweep = KNNJOIN("sweep", "a.ini", "--cache", "cache", "-o", "out");
    run_result result = run_program((run_request){
        .words = sweep, .environment = WORDS("OMP_PLACES=cores", "GOMP_SPINCOUNT=77")});
    assert_int_equal(result.status, 0);
    run_free(&result);
    char *provenance = read_whole("out/provenance.json", NULL);
    assert_contains(provenance, "\"OMP_PLACES\": \"cores\"");
    assert_contains(provenance, "\"GOMP_SPINCOUNT\": \"77\"");
    free(provenance);
    assert_fails(1, "a change (OpenMP variables)", sweep);
}

/* Its status is how many of 100 short stretches of work took no time. */
static int time_short_work(void *unused, int reply) {
    (void)unused, (void)reply;
    struct rlimit limit;
    if (getrlimit(RLIMIT_CPU, &limit) != 0)
        return 255;
    limit.rlim_cur = KJ_MIN(limit.rlim_cur, 1000);
    if (setrlimit(RLIMIT_CPU, &limit) != 0)
        return 255;
    int missed = 0;
    for (int i = 0; i < 100; i++) {
        double start = kj_cpu_seconds();
        for (volatile int round = 0; round < 50000; round++)
            continue;
        missed += kj_cpu_seconds() <= start;
    }
    return missed;
}

static void short_calls_are_timed_under_a_limit_on_processor_time(void **state) {
    (void)state;
    kj_error error;
    kj_child_result result;
    assert_ok(kj_run_function(time_short_work, NULL, NULL, &result, &error), &error);
    assert_int_equal(result.ending, KJ_CHILD_EXITED);
    assert_in_range(result.code, 0, 10); /* a host may discount time that it took away */
    free(result.reply);
}

static void cpu_time_holds_all_threads_under_that_limit(void **state) {
    (void)state;
    const char *sweep = "ulimit -t 1000; \"$KNNJOIN\" sweep a.ini --cache cache -o out --restart "
                        "--set kernels=wayward.so:deed=brief --set $0";
    for (const char *const *threads = WORDS("threads=1", "threads=3"); *threads; threads++) {
        free(output_of(WORDS("sh", "-c", sweep, *threads)));
        kj_error error;
        kj_folder folder;
        assert_ok(kj_folder_open("out", &folder, &error), &error);
        assert_true(kj_folder_number(&folder, 0, "cpu_s") * 1e9 >=
                    0.8 * kj_folder_number(&folder, 0, "worked_ns"));
        kj_folder_close(&folder);
    }
}

#define tool_test(function)                                                                        \
    cmocka_unit_test_setup_teardown(function, enter_with_a_tool, leave_scratch)

int main(void) {
    const struct CMUnitTest tests[] = {
        tool_test(a_tool_gets_the_cores_that_the_sweep_started_with),
        tool_test(pinning_overrides_the_places_of_openmp),
        tool_test(automatic_threads_keep_to_the_places),
        tool_test(the_variables_of_openmp_are_recorded_and_bind_later_calls),
        cmocka_unit_test(short_calls_are_timed_under_a_limit_on_processor_time),
        tool_test(cpu_time_holds_all_threads_under_that_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
