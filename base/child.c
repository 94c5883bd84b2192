#include "base/child.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clocks.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/proc.h"
#include "base/resources.h"

enum { READ_STEP = 1 << 14, LONGEST_POLL_MS = 200, CANNOT_START = 127 };

typedef struct {
    pid_t id;
    int reply;       /* the pipe's reading end */
    size_t capacity; /* of the result's reply */
    double deadline; /* on the clock of kj_wall_seconds; infinite for none */
    bool reaped;     /* `id` may belong to another process by now */
} running_child;

static bool restrict_child(pid_t parent, const kj_child_limits *limits) {
    struct rlimit no_core = {0, 0};
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent ||
        setrlimit(RLIMIT_CORE, &no_core) != 0)
        return false;
    if (!limits || limits->memory_bytes == 0)
        return true;
    /* RLIMIT_AS would also count address space that malloc only reserves for each thread. */
    struct rlimit memory;
    if (getrlimit(RLIMIT_DATA, &memory) != 0)
        return false;
    memory.rlim_cur = KJ_MIN(memory.rlim_cur, limits->memory_bytes);
    return setrlimit(RLIMIT_DATA, &memory) == 0;
}

/* Waits up to `wait_ms` for a piece of the reply. `*got` is its size: 0 at the end, -1 if none. */
static bool read_piece(running_child *child, int wait_ms, kj_child_result *result, ssize_t *got,
                       kj_error *error) {
    *got = -1;
    if (!kj_reserve(&result->reply, &child->capacity, result->reply_size + READ_STEP + 1, 1, error))
        return false;
    struct pollfd watched = {.fd = child->reply, .events = POLLIN};
    int ready = poll(&watched, 1, wait_ms);
    if (ready > 0)
        *got = read(child->reply, result->reply + result->reply_size, READ_STEP);
    if (ready != 0 && *got < 0 && errno != EINTR)
        return kj_fail_errno(error, NULL, "read from a child process");
    if (*got > 0)
        result->reply_size += (size_t)*got;
    result->reply[result->reply_size] = '\0';
    return true;
}

static bool reap(running_child *child, int options, kj_child_result *result, kj_error *error) {
    int status;
    struct rusage usage;
    pid_t ended;
    do
        ended = wait4(child->id, &status, options, &usage);
    while (ended < 0 && errno == EINTR);
    if (ended == 0)
        return true;
    child->reaped = true;
    if (ended < 0)
        return kj_fail_errno(error, NULL, "wait for a child process");
    result->ending = WIFEXITED(status) ? KJ_CHILD_EXITED : KJ_CHILD_SIGNALLED;
    result->code = WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status);
    result->peak_rss_bytes = (uint64_t)usage.ru_maxrss * 1024;
    return true;
}

/* Collects the reply until the child has ended or its time has. The end of the pipe tells neither:
 * a child can close it and hang, or leave it open in a child of its own. */
static bool watch(running_child *child, kj_child_result *result, kj_error *error) {
    ssize_t got = -1;
    while (!child->reaped) {
        double left_ms = ceil(1e3 * (child->deadline - kj_wall_seconds()));
        int wait_ms = (int)fmax(0, fmin(left_ms, LONGEST_POLL_MS));
        if (got == 0)
            poll(NULL, 0, 1);
        else if (!read_piece(child, wait_ms, result, &got, error))
            return false;
        if (!reap(child, WNOHANG, result, error))
            return false;
        if (left_ms <= 0)
            break;
    }
    while (child->reaped && got != 0) {
        if (!read_piece(child, 0, result, &got, error))
            return false;
        if (got < 0)
            break;
    }
    return true;
}

static bool supervise(running_child *child, kj_child_result *result, kj_error *error) {
    bool ok = watch(child, result, error);
    if (!child->reaped) {
        kj_error later;
        kill(child->id, SIGKILL);
        ok = reap(child, 0, result, ok ? error : &later) && ok;
        result->ending = KJ_CHILD_TIMED_OUT;
    }
    if (!ok) {
        free(result->reply);
        *result = (kj_child_result){0};
    }
    return ok;
}

bool kj_run_function(kj_child_function *function, void *context, const kj_child_limits *limits,
                     kj_child_result *result, kj_error *error) {
    *result = (kj_child_result){0};
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return kj_fail_errno(error, NULL, "make a pipe");
    pid_t parent = getpid();
    running_child child = {.id = fork(), .reply = ends[0], .deadline = INFINITY};
    if (child.id == 0) {
        close(ends[0]);
        _exit(restrict_child(parent, limits) ? function(context, ends[1]) : CANNOT_START);
    }
    bool ok = child.id > 0 || kj_fail_errno(error, NULL, "start a child process");
    close(ends[1]);
    if (limits && limits->seconds > 0)
        child.deadline = kj_wall_seconds() + limits->seconds;
    ok = ok && supervise(&child, result, error);
    close(ends[0]);
    return ok;
}

/* The whole reply of a child that could not become the program. */
typedef struct {
    int cause;      /* errno */
    int bad_folder; /* whether it was the folder that failed */
    char mark[8];   /* tells this from a program's own output */
} start_failure;

static const char START_MARK[8] = "\0nostart";

static int become_program(void *context, int reply) {
    const kj_program *program = context;
    union {
        const char *const *given;
        char *const *for_exec; /* which changes none of them */
    } arguments = {program->arguments};
    start_failure failure = {.bad_folder = program->folder && chdir(program->folder) != 0};
    if (!failure.bad_folder) {
        signal(SIGPIPE, SIG_DFL);
        cpu_set_t cores; /* it would inherit the one place that OpenMP may have bound us to */
        if (kj_usable_cores(&cores))
            (void)sched_setaffinity(0, sizeof cores, &cores);
        int input = program->input ? program->input : open("/dev/null", O_RDONLY);
        if (input >= 0 && dup2(input, STDIN_FILENO) >= 0 && dup2(reply, STDOUT_FILENO) >= 0 &&
            dup2(program->messages ? program->messages : reply, STDERR_FILENO) >= 0)
            execvp(arguments.for_exec[0], arguments.for_exec);
    }
    failure.cause = errno;
    memcpy(failure.mark, START_MARK, sizeof failure.mark);
    return write(reply, &failure, sizeof failure) < 0 ? EXIT_FAILURE : CANNOT_START;
}

bool kj_run_program(const kj_program *program, kj_child_result *result, kj_error *error) {
    kj_program context = *program;
    if (!kj_run_function(become_program, &context, &program->limits, result, error))
        return false;
    start_failure failure;
    if (result->code != CANNOT_START || result->reply_size != sizeof failure)
        return true;
    memcpy(&failure, result->reply, sizeof failure);
    if (memcmp(failure.mark, START_MARK, sizeof failure.mark) != 0)
        return true;
    free(result->reply);
    *result = (kj_child_result){0};
    errno = failure.cause;
    return failure.bad_folder ? kj_fail_errno(error, program->folder, "enter the folder")
                              : kj_fail_errno(error, program->arguments[0], "run");
}

bool kj_child_succeeded(const kj_child_result *result) {
    return result->ending == KJ_CHILD_EXITED && result->code == 0;
}

const char *kj_child_describe(const kj_child_result *result, char *text, size_t size) {
    if (result->ending == KJ_CHILD_TIMED_OUT)
        snprintf(text, size, "ran out of time");
    else if (result->ending == KJ_CHILD_SIGNALLED)
        snprintf(text, size, "was killed by signal %d (%s)", result->code, strsignal(result->code));
    else
        snprintf(text, size, "exited with status %d", result->code);
    return text;
}

/* A program that starts others, such as a shell script, may leave them running. They are adopted
 * and killed; a process group would do too, but would keep Ctrl-C from them. */

/* Returns whether there was any. */
static bool end_children(void) {
    DIR *processes = opendir("/proc");
    bool found = false;
    for (const struct dirent *entry; processes && (entry = readdir(processes));) {
        char path[sizeof "/proc//status" + sizeof entry->d_name];
        snprintf(path, sizeof path, "/proc/%s/status", entry->d_name);
        uint64_t id;
        uint64_t parent;
        if (kj_whole_read(entry->d_name, &id) && kj_proc_number(path, "\nPPid:", &parent) &&
            parent == (uint64_t)getpid() && kill((pid_t)id, SIGKILL) == 0)
            found |= waitpid((pid_t)id, NULL, 0) > 0;
    }
    if (processes)
        closedir(processes);
    return found;
}

bool kj_run_program_to_the_end(const kj_program *program, kj_child_result *result,
                               kj_error *error) {
    if (prctl(PR_SET_CHILD_SUBREAPER, 1) != 0)
        return kj_fail_errno(error, NULL, "adopt a program's processes");
    bool ok = kj_run_program(program, result, error);
    while (end_children())
        continue;
    return ok;
}
