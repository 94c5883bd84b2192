/* The progress line, on a terminal and off one. */
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/child.h"
#include "harness/front/cli/private.h"
#include "tests/support/support.h"

static int show_progress(void *context, int reply) {
    const char *terminal = context;
    if (dup2(terminal ? open(terminal, O_WRONLY | O_NOCTTY) : reply, STDERR_FILENO) < 0)
        return 1;
    setenv("TERM", "xterm", 1);
    kj_progress progress = kj_progress_start();
    progress.started_s -= 600;
    kj_progress_show(&progress, 0.25, "%s", "a\nb and \xC3\xA9ven more than fits");
    kj_progress_clear(&progress);
    kj_progress_clear(&progress);
    return 0;
}

static size_t bytes_to_a_pipe(char *terminal) {
    kj_error error;
    kj_child_result child;
    assert_ok(kj_run_function(show_progress, terminal, NULL, &child, &error), &error);
    assert_true(kj_child_succeeded(&child));
    free(child.reply);
    return child.reply_size;
}

static void a_terminal_gets_one_line_that_fits(void **state) {
    (void)state;
    int screen = posix_openpt(O_RDWR | O_NOCTTY);
    if (screen < 0 || grantpt(screen) != 0 || unlockpt(screen) != 0)
        skip_because("no-terminal");
    assert_int_equal(ioctl(screen, TIOCSWINSZ, &(struct winsize){.ws_col = 28}), 0);
    assert_int_equal(bytes_to_a_pipe(ptsname(screen)), 0);
    char shown[128] = "";
    size_t used = 0;
    for (ssize_t got; (got = read(screen, shown + used, sizeof shown - 1 - used)) > 0;)
        used += (size_t)got;
    close(screen);
    assert_string_equal(shown, "\ra?b and   25%, 30 min left\033[K\r\033[K");
}

static void a_pipe_gets_nothing(void **state) {
    (void)state;
    assert_int_equal(bytes_to_a_pipe(NULL), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_terminal_gets_one_line_that_fits),
        cmocka_unit_test(a_pipe_gets_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
