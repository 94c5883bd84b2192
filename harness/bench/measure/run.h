/* One measured join, in a child process. The calling process must not have used OpenMP. */
#ifndef KJ_MEASURE_RUN_H
#define KJ_MEASURE_RUN_H

#include <sched.h>

#include "base/child.h"
#include "harness/bench/measure/outcome.h"
#include "harness/bench/measure/recall.h"

/* All but the first three fields may be zero. */
typedef struct {
    const kj_dataset *r, *s;
    kj_join_settings settings;
    const char *command; /* of an outside tool, if not the settings' kernel_text */
    char *const *point;  /* for a whole command, as in kj_outside_call */
    kj_child_limits limits;
    const cpu_set_t *processors;   /* to run on */
    const kj_truth *truth;         /* gives the record its recall */
    const kj_result_sink *results; /* takes an approximate kernel's result, once it is checked */
    const char *temporary_folder;
} kj_run_request;

/* A run that fails is an outcome. One that was interrupted, or could not start, is an error. */
bool kj_run_once(const kj_run_request *request, kj_run_outcome *outcome, kj_error *error);

/* The numbers below `count`, in the order in which kernels that are timed side by side run. Each
 * round has an order of its own, and all are equally likely, so that drift favours no kernel. */
void kj_order_kernels(uint64_t seed, uint64_t round, size_t count, size_t *order);

#endif
