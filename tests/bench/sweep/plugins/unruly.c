/* A brute-force kernel that misbehaves on request, and adds a byte to the file "calls" each run. */
#include <fcntl.h>
#include <knnjoin/kernel.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { FAULT, AT_K };
enum { NONE, WRONG, CRASH, LEAVE, HANG, GREEDY, REFUSE, SLOW, INTERRUPT };
enum { SLOW_MICROSECONDS = 300000, GREEDY_BYTES = 1 << 30 };

static int fault_of(const kj_context *context) {
    double at_k = context->parameters[AT_K];
    return at_k == 0 || at_k == context->k ? (int)context->parameters[FAULT] : NONE;
}

static bool count_call(void) {
    int file = open("calls", O_WRONLY | O_CREAT | O_APPEND, S_IRUSR | S_IWUSR);
    if (file < 0)
        return false;
    bool written = write(file, "+", 1) == 1;
    return close(file) == 0 && written;
}

static bool create(kj_context *context) {
    cpu_set_t processors;
    if (!count_call() || sched_getaffinity(0, sizeof processors, &processors) != 0)
        return false;
    context->work.counters[0] = (uint64_t)CPU_COUNT(&processors);
    switch (fault_of(context)) {
    case CRASH:
        abort();
    case LEAVE:
        _exit(EXIT_SUCCESS);
    case HANG:
        return pause() == 0;
    case GREEDY:
        return context->allocate(context, GREEDY_BYTES, 1) != NULL;
    case SLOW:
        return usleep(SLOW_MICROSECONDS) == 0;
    case INTERRUPT: /* only once */
        signal(SIGINT, SIG_DFL);
        return unlink("interrupt") != 0 || raise(SIGINT) == 0;
    default:
        return fault_of(context) != REFUSE;
    }
}

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    double factor = fault_of(context) == WRONG ? 2 : 1;
    for (size_t i = 0; i < r.count; i++)
        for (size_t j = 0; j < s.count; j++)
            kj_topk_offer(&sets[i], s.rows[j].id, factor * kj_dot(&r.rows[i], &s.rows[j]));
    return true;
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "unruly",
    .summary = "misbehaves for the sweep tests",
    .parameters = {{.name = "fault",
                    .initial = "none",
                    .choices = "none|wrong|crash|leave|hang|greedy|refuse|slow|interrupt",
                    .help = "what goes wrong"},
                   {.name = "at_k", .initial = "0", .most = 100, .help = "only at this k"}},
    .counters = {{"processors", "that the run may use"}},
    .create = create,
    .join = join,
};
