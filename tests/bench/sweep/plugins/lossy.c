/* An approximate kernel that never looks at the rows of S with an odd id. */
#include <knnjoin/kernel.h>

enum { FAULT };
enum { NONE, INFLATE, REPEAT };

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    int fault = (int)context->parameters[FAULT];
    for (size_t i = 0; i < r.count; i++)
        for (size_t j = 0; j < s.count; j++) {
            double score = kj_dot(&r.rows[i], &s.rows[j]) * (fault == INFLATE ? 1 + 1e-15 : 1);
            for (int left = fault == REPEAT ? 2 : 1; left > 0 && s.rows[j].id % 2 == 0; left--)
                kj_topk_offer(&sets[i], s.rows[j].id, score);
        }
    return true;
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "lossy",
    .parameters = {{.name = "fault", .initial = "none", .choices = "none|inflate|repeat"}},
    .join = join,
    .approximate = true,
};
