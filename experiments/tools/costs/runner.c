#include "experiments/tools/costs/runner.h"

#include <stdlib.h>

#include "base/clocks.h"
#include "kernels/host/host.h"
#include "kernels/tuned/engine.h"

/* A kernel's functions get no argument of ours. */
static struct {
    const kj_tuned_settings *settings;
    size_t count;
    kj_plan *plans; /* NULL to join */
} request;

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    kj_engine *engine = context->allocate(context, 1, sizeof *engine);
    if (!engine)
        return false;
    kj_engine_start(engine, context, *request.settings);
    kj_engine_take_r(engine, r);
    kj_engine_allow(engine, kj_block_bytes(s));
    if (!request.plans)
        return kj_engine_join(engine, r, sets, s);
    if (!kj_batch_sort(context, s, KJ_OFF, &engine->batch))
        return false;
    for (size_t i = 0; i < request.count; i++) {
        engine->job.settings = request.settings[i];
        if (!kj_engine_plan(engine, r))
            return false;
        request.plans[i] = engine->job.plan;
    }
    return true;
}

static bool run(const kj_problem *problem, double *seconds, kj_error *error) {
    static const kj_kernel kernel = {.interface_version = KJ_KERNEL_INTERFACE,
                                     .name = "tuned",
                                     .vectorised = true,
                                     .join = join};
    kj_topk *sets = kj_allocate(problem->r.count, sizeof *sets, error);
    kj_neighbour *heaps = kj_allocate(problem->r.count * problem->k, sizeof *heaps, error);
    kj_instance *instance = kj_instance_create(&(kj_kernel_choice){.kernel = &kernel}, problem->k,
                                               problem->s.count, 1, problem->isa, error);
    bool ok = sets && heaps && instance;
    for (size_t i = 0; ok && i < problem->r.count; i++)
        sets[i] = kj_topk_empty(heaps + i * problem->k, problem->k, 0, KJ_NO_ROW);
    double start = kj_cpu_seconds();
    ok = ok && kj_instance_begin(instance, problem->r, sets, error) &&
         kj_instance_join(instance, problem->s, error);
    *seconds = kj_cpu_seconds() - start;
    kj_instance_destroy(instance);
    free(heaps);
    free(sets);
    return ok;
}

bool kj_time_join(const kj_problem *problem, const kj_tuned_settings *settings, double *seconds,
                  kj_error *error) {
    request.settings = settings;
    request.plans = NULL;
    return run(problem, seconds, error);
}

bool kj_plan_joins(const kj_problem *problem, const kj_tuned_settings *settings, size_t count,
                   kj_plan *plans, kj_error *error) {
    request.settings = settings;
    request.count = count;
    request.plans = plans;
    double seconds;
    return run(problem, &seconds, error);
}
