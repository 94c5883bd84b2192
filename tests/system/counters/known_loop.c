/* A kernel that finds no neighbours, and executes a known number of instructions on each thread. */
#include <knnjoin/kernel.h>
#include <stdint.h>

enum { INSTRUCTIONS, EXTRA_THREADS, IN_TURN };

/* Two instructions a round, whatever the compiler's flags. */
static void execute(uint64_t instructions) {
    uint64_t rounds = instructions / 2;
#if defined(__aarch64__)
    __asm__ volatile("1: subs %0, %0, #1; b.ne 1b" : "+r"(rounds) : : "cc");
#elif defined(__x86_64__)
    __asm__ volatile("1: dec %0; jnz 1b" : "+r"(rounds) : : "cc");
#else
#error "there is no loop of known length for this processor"
#endif
}

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    (void)r, (void)s, (void)sets;
    uint64_t instructions = (uint64_t)context->parameters[INSTRUCTIONS];
    int threads = context->threads + (int)context->parameters[EXTRA_THREADS];
    bool in_turn = context->parameters[IN_TURN] != 0;
#pragma omp parallel for ordered schedule(static, 1) num_threads(threads)
    for (int thread = 0; thread < threads; thread++) {
        if (in_turn) {
#pragma omp ordered
            execute(instructions);
        } else {
            execute(instructions);
        }
    }
    return true;
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "known_loop",
    .summary = "executes a known number of instructions",
    .threaded = true,
    .parameters = {{"instructions", "on each thread, in each call", "20000000", NULL, 2, 1e12,
                    true},
                   {"extra_threads", "beyond those that it is given", "0", NULL, 0, 8, true},
                   {"in_turn", "whether one thread waits for another", "no", "no|yes", 0, 0,
                    false}},
    .join = join};
