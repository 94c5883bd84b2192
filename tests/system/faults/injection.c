#include "tests/system/faults/injection.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/child.h"
#include "harness/front/cli/private.h"
#include "tests/support/support.h"

enum { MOST_LIVE_BLOCKS = 1 << 14, MOST_DESCRIPTORS = 64, MOST_WORDS = 32, HANG_SECONDS = 120 };

/* In memory that all the processes of a run share. */
typedef struct {
    fault_kind kind;
    long n;
    atomic_long calls;
    size_t leaks;
} fault_plan;

/* The wrappers take no context, so theirs is global. It is set only in the child. */
static fault_plan *armed;
static pthread_mutex_t live_lock = PTHREAD_MUTEX_INITIALIZER;
static void *live_blocks[MOST_LIVE_BLOCKS];
static size_t live_count;

static bool strikes(fault_kind kind) {
    static const int codes[] = {
        [FAULT_ALLOCATION] = ENOMEM, [FAULT_READ] = EIO, [FAULT_WRITE] = ENOSPC};
    if (!armed || armed->kind != kind || atomic_fetch_add(&armed->calls, 1) + 1 != armed->n)
        return false;
    errno = codes[kind];
    return true;
}

static void *remember(void *block) {
    pthread_mutex_lock(&live_lock);
    if (armed && block && live_count < MOST_LIVE_BLOCKS)
        live_blocks[live_count++] = block;
    pthread_mutex_unlock(&live_lock);
    return block;
}

static void forget(const void *block) {
    pthread_mutex_lock(&live_lock);
    for (size_t i = live_count; i-- > 0;) {
        if (live_blocks[i] == block) {
            live_blocks[i] = live_blocks[--live_count];
            break;
        }
    }
    pthread_mutex_unlock(&live_lock);
}

/* Declares real_NAME and starts the definition of what the linker calls in its place. */
#define WRAPPER(type, name, ...)                                                                   \
    type real_##name(__VA_ARGS__) __asm__("__real_" #name);                                        \
    type wrap_##name(__VA_ARGS__) __asm__("__wrap_" #name);                                        \
    type wrap_##name(__VA_ARGS__)

WRAPPER(void *, malloc, size_t size) {
    return strikes(FAULT_ALLOCATION) ? NULL : remember(real_malloc(size));
}

WRAPPER(void *, calloc, size_t count, size_t size) {
    return strikes(FAULT_ALLOCATION) ? NULL : remember(real_calloc(count, size));
}

WRAPPER(void *, reallocarray, void *block, size_t count, size_t size) {
    if (strikes(FAULT_ALLOCATION))
        return NULL;
    forget(block);
    return remember(real_reallocarray(block, count, size));
}

WRAPPER(void *, realloc, void *block, size_t size) {
    return wrap_reallocarray(block, 1, size);
}

WRAPPER(int, posix_memalign, void **block, size_t alignment, size_t size) {
    int code = strikes(FAULT_ALLOCATION) ? ENOMEM : real_posix_memalign(block, alignment, size);
    remember(code == 0 ? *block : NULL);
    return code;
}

WRAPPER(char *, strdup, const char *text) {
    return strikes(FAULT_ALLOCATION) ? NULL : remember(real_strdup(text));
}

WRAPPER(char *, strndup, const char *text, size_t most) {
    return strikes(FAULT_ALLOCATION) ? NULL : remember(real_strndup(text, most));
}

WRAPPER(void, free, void *block) {
    forget(block);
    real_free(block);
}

WRAPPER(ssize_t, read, int file, void *bytes, size_t size) {
    return strikes(FAULT_READ) ? -1 : real_read(file, bytes, size);
}

WRAPPER(ssize_t, pread64, int file, void *bytes, size_t size, off_t offset) {
    return strikes(FAULT_READ) ? -1 : real_pread64(file, bytes, size, offset);
}

WRAPPER(ssize_t, write, int file, const void *bytes, size_t size) {
    return strikes(FAULT_WRITE) ? -1 : real_write(file, bytes, size);
}

WRAPPER(ssize_t, pwrite64, int file, const void *bytes, size_t size, off_t offset) {
    return strikes(FAULT_WRITE) ? -1 : real_pwrite64(file, bytes, size, offset);
}

/* Neither waits for the disk: that would be most of the time of thousands of runs. */
WRAPPER(int, fsync, int file) {
    (void)file;
    return strikes(FAULT_WRITE) ? -1 : 0;
}

WRAPPER(int, fdatasync, int file) {
    return wrap_fsync(file);
}

int enter_fast_scratch(void **state) {
    if (access("/dev/shm", W_OK) == 0)
        setenv("KNNJOIN_TMPDIR", "/dev/shm", 1);
    return enter_scratch(state);
}

int knnjoin_main(int argc, char **argv) {
    return kj_cli_main(&kj_knnjoin, argc, argv);
}

static size_t count_descriptors(void) {
    size_t count = 0;
    for (int descriptor = 0; descriptor < MOST_DESCRIPTORS; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

typedef struct {
    fault_program *program;
    const char *const *words;
    fault_plan *plan;
} faulty_run;

static int run_armed(void *context, int reply) {
    const faulty_run *run = context;
    char *argv[MOST_WORDS] = {0};
    int argc = 0;
    for (; run->words[argc]; argc++)
        memcpy(&argv[argc], &run->words[argc], sizeof *argv); /* main's type predates const */
    dup2(reply, STDERR_FILENO);
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    json_set_alloc_funcs(wrap_malloc, wrap_free);
    size_t descriptors = count_descriptors();
    armed = run->plan;
    int status = run->program(argc, argv);
    armed = NULL;
    run->plan->leaks = live_count + count_descriptors() - descriptors;
    return status;
}

fault_outcome run_with_fault(fault_program *program, const char *const *words, fault_kind kind,
                             long n) {
    fault_plan *plan =
        mmap(NULL, sizeof *plan, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (plan == MAP_FAILED)
        fail_test("cannot map memory");
    plan->kind = kind;
    plan->n = n;
    fflush(NULL);
    kj_error error;
    kj_child_result child;
    faulty_run run = {program, words, plan};
    kj_child_limits limits = {.seconds = HANG_SECONDS};
    assert_ok(kj_run_function(run_armed, &run, &limits, &child, &error), &error);
    char ending[128];
    if (child.ending != KJ_CHILD_EXITED || strstr(child.reply, "Sanitizer") ||
        strstr(child.reply, "runtime error"))
        fail_test("with call %ld failing, the run %s:\n%s", n,
                  kj_child_describe(&child, ending, sizeof ending), child.reply);
    fault_outcome outcome = {n > 0 && plan->calls >= n, child.code, plan->leaks, child.reply};
    munmap(plan, sizeof *plan);
    return outcome;
}
