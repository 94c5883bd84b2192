/* A join with a window, for a kernel that knows nothing of windows. */
#ifndef KJ_HOST_RECTANGLES_H
#define KJ_HOST_RECTANGLES_H

#include "kernels/host/host.h"

/* Each rectangle of cover.h is a whole join to the kernel: its rows ascend by id, and its sets are
 * empty, but for the thresholds so far. `name` is for messages. */
bool kj_join_by_rectangles(kj_instance *instance, const char *name, kj_block r, kj_block s,
                           const kj_span *spans, kj_topk *sets, kj_error *error);

#endif
