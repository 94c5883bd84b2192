/* The split of the frames, and the memory that an automatic buffer may plan with. */
#include "base/resources.h"
#include "harness/engine/storage/buffer_plan.h"
#include "tests/support/support.h"

enum { PAGE = 8192 };

static void frames_are_split_as_documented(void **state) {
    (void)state;
    static const struct {
        kj_buffer_request request;
        uint64_t r_pages, s_pages, r_frames, s_frames;
    } cases[] = {
        {{.share = 0.5, .r_share = 0.8}, 1000, 1000, 800, 200}, /* Table 1 */
        {{.share = 0.5, .r_share = 0.8}, 100, 1900, 100, 900},  /* R's spare frames go to S */
        {{.share = 0.5, .r_share = 0.8}, 1900, 100, 900, 100},  /* and the reverse */
        {{.share = 1, .r_share = 0.8}, 1000, 1000, 1000, 1000},
        {{.bytes = 10ULL * PAGE + 1, .r_share = 0.99}, 50, 50, 9, 1},
        {{.bytes = 1ULL << 50, .r_share = 0.8}, 7, 9, 7, 9},
        {{.r_share = 0.8}, 400, 600, 400, 600}, /* a quarter of the memory is 1000 frames */
        {{.r_share = 0.8}, 5000, 5000, 800, 200},
        {{.share = 0.5, .r_share = 0.8, .strict_split = true}, 1000, 1000, 800, 200},
        {{.share = 0.5, .r_share = 0.8, .strict_split = true}, 100, 1900, 100, 200},
        {{.share = 0.5, .r_share = 0.8, .strict_split = true}, 1900, 100, 800, 100},
        {{.share = 1, .r_share = 0.8, .strict_split = true}, 1000, 1000, 1000, 400},
        {{.r_share = 0.8, .least_r_blocks = 4}, 400, 5000, 100, 900},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(cases); i++) {
        kj_error error;
        kj_buffer_plan plan;
        kj_buffer_demand r = {cases[i].r_pages, 1};
        kj_buffer_demand s = {cases[i].s_pages, 1};
        assert_ok(kj_plan_buffer(cases[i].request, r, s, PAGE, 4000ULL * PAGE, &plan, &error),
                  &error);
        assert_int_equal(plan.r_frames, cases[i].r_frames);
        assert_int_equal(plan.s_frames, cases[i].s_frames);
        assert_false(plan.raised);
    }
}

static void the_tightest_limit_binds(void **state) {
    (void)state;
    write_text("proc/meminfo", "MemTotal:  90000 kB\nMemAvailable:   50000 kB\n");
    assert_int_equal(kj_memory_limit_under("."), 50000 * 1024);
    write_text("proc/self/cgroup", "0::/jobs/mine\n");
    write_text("sys/fs/cgroup/jobs/mine/memory.max", "max\n");
    write_text("sys/fs/cgroup/jobs/memory.max", "3000000\n");
    assert_int_equal(kj_memory_limit_under("."), 3000000);
    write_text("sys/fs/cgroup/jobs/mine/memory.high", "2500000\n");
    assert_int_equal(kj_memory_limit_under("."), 2500000);
    write_text("proc/self/cgroup", "5:cpu:/a\n4:memory:/slurm\n0::/\n");
    write_text("sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "2000000\n");
    assert_int_equal(kj_memory_limit_under("."), 2000000);
}

static void a_container_limits_the_cores(void **state) {
    (void)state;
    write_text("sys/fs/cgroup/cpu.max", "max 100000\n");
    assert_int_equal(kj_core_quota_under("."), UINT64_MAX);
    write_text("sys/fs/cgroup/cpu.max", "250000 100000\n");
    assert_int_equal(kj_core_quota_under("."), 3);
}

static void any_enclosing_group_limits_the_cores(void **state) {
    (void)state;
    write_text("proc/self/cgroup", "0::/jobs/mine/step\n");
    write_text("sys/fs/cgroup/jobs/mine/step/cpu.max", "max 100000\n");
    write_text("sys/fs/cgroup/jobs/mine/cpu.max", "800000 100000\n");
    write_text("sys/fs/cgroup/jobs/cpu.max", "200000 50000\n");
    assert_int_equal(kj_core_quota_under("."), 4);
}

static void groups_of_version_1_limit_the_cores(void **state) {
    (void)state;
    write_text("proc/self/cgroup", "6:cpuset:/other\n5:cpu,cpuacct:/job\n0::/\n");
    write_text("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "-1\n");
    write_text("sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "100000\n");
    assert_int_equal(kj_core_quota_under("."), UINT64_MAX);
    write_text("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "450000\n");
    assert_int_equal(kj_core_quota_under("."), 5);
    write_text("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "200000\n");
    write_text("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    assert_int_equal(kj_core_quota_under("."), 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_are_split_as_documented),
        scratch_test(the_tightest_limit_binds),
        scratch_test(a_container_limits_the_cores),
        scratch_test(any_enclosing_group_limits_the_cores),
        scratch_test(groups_of_version_1_limit_the_cores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
