/* A kernel with a data race, which shows that the search for races can find one. */
#include "kernels/kernel.h"

static bool join_racing(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    (void)sets;
#pragma omp parallel for num_threads(context->threads) schedule(static)
    for (size_t i = 0; i < r.count; i++)
        context->work.multiply_adds += kj_dot(&r.rows[i], &s.rows[0]) > 0;
    return true;
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "racy",
    .threaded = true,
    .join = join_racing,
};
