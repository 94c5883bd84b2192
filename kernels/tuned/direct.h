/* Strategy "direct": index one side whole, and pass the rows of the other by it once, adding up in
 * double. It needs no norms, order or plan, and its time follows the features and the products. So
 * it serves joins that are over before those would pay, and joins whose lists are short. */
#ifndef KJ_TUNED_DIRECT_H
#define KJ_TUNED_DIRECT_H

#include "kernels/tuned/scratch.h"
#include "kernels/tuned/settings.h"
#include "kernels/tuned/summary.h"

typedef struct {
    KJ_SCRATCH(char) memory;
} kj_direct;

/* Takes on the whole join, or none of it. False when memory runs out. */
bool kj_direct_join(kj_context *context, kj_direct *direct, const kj_tuned_settings *settings,
                    kj_unjoined *rest);

#endif
