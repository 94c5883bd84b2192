/* One kernel on one case, in this process. */
#ifndef KJ_VERIFY_TRIAL_H
#define KJ_VERIFY_TRIAL_H

#include "harness/bench/verify/guarded_side.h"
#include "harness/bench/verify/oracle.h"
#include "kernels/host/host.h"

/* One way to run a kernel. */
typedef struct {
    kj_kernel_choice choice;
    kj_isa isa;
} kj_variant;

/* Creates `answer`; on failure there is nothing to free. `guards` holds KJ_GUARD_ flags. */
bool kj_trial_run(const kj_variant *variant, const kj_case *input, unsigned guards,
                  kj_answer *answer, kj_error *error);

/* Makes `expected`, which holds the oracle's answer, what this variant is held to; and tells
 * whether `actual` is that. It changes only for an approximate kernel. */
bool kj_trial_is_right(const kj_variant *variant, const kj_case *input, const kj_answer *actual,
                       kj_answer *expected);

#endif
