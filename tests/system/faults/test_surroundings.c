/* A full disk, a closed pipe and SIGKILL, met by the real program. */
#include <string.h>

#include "tests/support/support.h"

static const char EARLIER[] = "r\trank\ts\tscore\n7\t1\t7\t7\n";

static int enter_with_data(void **state) {
    int status = enter_scratch(state);
    knnjoin_succeeds("gen", "uniform", "--rows=300", "--dims=50", "--nnz=10", "-o", "a.svm");
    knnjoin_succeeds("convert", "a.svm", "-o", "a.kjp");
    write_text("out/knn.tsv", EARLIER);
    return status;
}

/* The script finds the program in $0. */
static run_result run_script(const char *script) {
    return run_program((run_request){.words = WORDS("sh", "-c", script, knnjoin_path())});
}

static void assert_script_fails(const char *script, const char *message) {
    run_result run = run_script(script);
    assert_int_equal(run.status, 1);
    assert_contains(run.err, message);
    assert_string_equal(strchr(run.err, '\n'), "\n");
    run_free(&run);
    assert_file_holds("out/knn.tsv", EARLIER);
    assert_int_equal(count_entries("out"), 1);
}

static void a_full_disk_is_one_message(void **state) {
    (void)state;
    assert_script_fails("\"$0\" join a.kjp a.kjp -k 100 >/dev/full",
                        "standard output: cannot write: No space left");
    assert_script_fails("\"$0\" join a.kjp a.kjp -o out/knn.tsv --stats /dev/full",
                        "/dev/full: cannot write: No space left");
    assert_script_fails("ulimit -f 8; \"$0\" join a.kjp a.kjp -o out/knn.tsv",
                        "out/knn.tsv: cannot write: File too large");
    assert_script_fails("ulimit -f 8; \"$0\" join a.svm a.kjp --temp-dir out -o out/knn.tsv",
                        "temporary page file in out: cannot write");
}

static void a_closed_pipe_ends_quietly(void **state) {
    (void)state;
    const char *const *scripts = WORDS("\"$0\" join a.kjp a.kjp -k 300 | head -n 1",
                                       "trap '' PIPE; \"$0\" join a.kjp a.kjp -k 300 | head -n 1");
    for (; *scripts; scripts++) {
        run_result run = run_script(*scripts);
        assert_string_equal(run.out, "r\trank\ts\tscore\n");
        assert_string_equal(run.err, "");
        run_free(&run);
    }
}

/* The join waits for S on a pipe, with R converted and its output open, and is killed there. */
static void sigkill_leaves_nothing(void **state) {
    (void)state;
    run_result run = run_script(
        "mkfifo s; \"$0\" join a.svm s --threads 1 --temp-dir out -o out/knn.tsv & exec 3>s;"
        "ls -l /proc/$!/fd | grep -c \"$PWD/out/\"; kill -KILL $!; wait $!");
    assert_string_equal(run.out, "3\n");
    assert_int_equal(run.status, 128 + 9);
    run_free(&run);
    assert_file_holds("out/knn.tsv", EARLIER);
    assert_int_equal(count_entries("out"), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_disk_is_one_message),
        cmocka_unit_test(a_closed_pipe_ends_quietly),
        cmocka_unit_test(sigkill_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, enter_with_data, leave_scratch);
}
