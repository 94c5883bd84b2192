/* A correct kernel that dawdles over its first block, or fails or dies on it. */
#include <signal.h>
#include <stdio.h>
#include <time.h>

#include <knnjoin/kernel.h>

enum { DAWDLE, FAIL, DIE };

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    if (context->parameters[0] == DIE)
        raise(SIGKILL);
    if (context->parameters[0] == FAIL) {
        context->failure = "failed as asked";
        return false;
    }
    if (!context->state) {
        fputs("dawdling\n", stderr);
        for (int tenths = 0; tenths < 10 * context->parameters[1]; tenths++)
            nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
    }
    context->state = context;
    for (size_t i = 0; i < r.count; i++)
        for (size_t j = 0; j < s.count; j++)
            kj_topk_offer(&sets[i], s.rows[j].id, kj_dot(&r.rows[i], &s.rows[j]));
    return true;
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "erratic",
    .summary = "brute force that misbehaves",
    .parameters =
        {{.name = "does", .help = "how", .initial = "dawdle", .choices = "dawdle|fail|die"},
         {.name = "seconds", .help = "of dawdling", .initial = "0.5", .most = 100}},
    .join = join,
};
