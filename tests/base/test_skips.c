/* The summary of the tests names each skip, and in CI fails one that is not expected. */
#include "tests/support/support.h"

static void summarise(const char *reason, const char *strict, int status, const char *part) {
    char *log = kj_format(&(kj_error){0},
                          "[ RUN      ] good\n[       OK ] good\n[ RUN      ] idle\n%s"
                          "[  SKIPPED ] idle\n[  SKIPPED ] 1 test(s), listed below:\n"
                          "[  SKIPPED ] idle\nexit status 0\n",
                          reason);
    write_text("a.log", log);
    char *script = project_path("tests/support/summarise.sh");
    run_result run =
        run_program((run_request){WORDS(script, "a.log"), .environment = WORDS(strict)});
    assert_int_equal(run.status, status);
    assert_contains(run.out, part);
    run_free(&run);
    free(script);
    free(log);
}

static void a_skip_needs_a_reason_that_holds_here(void **state) {
    (void)state;
    write_text("a", "a program without a sanitizer");
    summarise("", "STRICT_SKIPS=0", 0,
              "skipped a: idle (no-reason)\n1 passed, 0 failed, 1 skipped");
    summarise("", "STRICT_SKIPS=1", 1, "1 passed, 1 failed, 0 skipped");
    summarise("[  REASON  ] sanitizer\n", "STRICT_SKIPS=1", 1, "not expected on this machine");
    write_text("a", "__asan_init");
    summarise("[  REASON  ] sanitizer\n", "STRICT_SKIPS=1", 0,
              "idle (sanitizer)\n1 passed, 0 failed, 1 skipped");
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(a_skip_needs_a_reason_that_holds_here)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
