#include "harness/bench/measure/compare.h"

#include <math.h>
#include <string.h>

#include "base/clocks.h"
#include "base/memory.h"
#include "harness/bench/measure/agreement.h"
#include "harness/bench/measure/run.h"

/* A run can be shorter than the clock's tick. */
static const double least_time_s = 1e-9;

static bool run_once(const kj_compare_request *request, const kj_truth *truth, size_t side,
                     kj_compare_tally *tally, kj_error *error) {
    kj_run_request run = {.r = request->r,
                          .s = request->s,
                          .settings = request->settings[side],
                          .limits = {.seconds = request->timeout_s},
                          .truth = truth,
                          .temporary_folder = request->temporary_folder};
    kj_run_outcome outcome;
    if (!kj_run_once(&run, &outcome, error))
        return false;
    if (outcome.missed_truth)
        return kj_fail(error,
                       "the results differ: %s does not give the exact result; try `knnjoin check` "
                       "on it",
                       outcome.record.kernel);
    if (outcome.status == KJ_RUN_OK)
        return kj_compare_tally_add(tally, &outcome.record, error);
    const char *advice = "";
    if (outcome.status == KJ_RUN_TIMED_OUT)
        advice = "; raise --timeout or use smaller inputs";
    else if (!run.settings.kernel.outside &&
             (outcome.status == KJ_RUN_CRASHED || outcome.status == KJ_RUN_LIED))
        advice = "; try `knnjoin check` on it";
    kj_error_set(error, outcome.cause.kind, NULL, 0, "%s: %s: %s%s", run.settings.kernel_text,
                 kj_run_status_name(outcome.status), outcome.cause.message, advice);
    return false;
}

static bool same_results(const kj_record *a, const kj_record *b, kj_error *error) {
    kj_run_hashes of_a = kj_record_hashes(a), of_b = kj_record_hashes(b);
    return a->approximate || b->approximate || !kj_hashes_differ(&of_a, &of_b) ||
           kj_fail(error,
                   "the results differ: %s gives hash %s and %s gives %s; `knnjoin check` tells "
                   "which is wrong",
                   a->kernel, of_a.of[KJ_RESULT_HASH], b->kernel, of_b.of[KJ_RESULT_HASH]);
}

static bool run_pair(const kj_compare_request *request, const kj_truth *truth, size_t pair,
                     kj_compare_tally tallies[2], double *log_ratio, kj_error *error) {
    const kj_record *a = &tallies[0].last;
    const kj_record *b = &tallies[1].last;
    size_t order[2];
    kj_order_kernels(request->seed, pair, 2, order);
    for (size_t i = 0; i < 2; i++) /* the first of a pair is held to the pair before */
        if (!run_once(request, truth, order[i], &tallies[order[i]], error) ||
            !same_results(a, b, error))
            return false;
    *log_ratio = log(fmax(a->kernel_wall_s, least_time_s) / fmax(b->kernel_wall_s, least_time_s));
    return true;
}

bool kj_compare(const kj_compare_request *request, kj_comparison *comparison, kj_error *error) {
    *comparison = (kj_comparison){0};
    kj_truth *truth = NULL;
    if (request->settings[0].kernel.kernel->approximate ||
        request->settings[1].kernel.kernel->approximate) {
        truth = kj_truth_find(request->r, request->s, &request->settings[0], error);
        if (!truth)
            return false;
    }
    double *log_ratios = NULL;
    size_t capacity = 0;
    double started = kj_wall_seconds();
    bool ok;
    for (size_t pairs = 1;; pairs++) {
        ok = kj_reserve(&log_ratios, &capacity, pairs, sizeof *log_ratios, error) &&
             run_pair(request, truth, pairs, comparison->tallies, &log_ratios[pairs - 1], error);
        if (!ok)
            break;
        comparison->decision = kj_decide(log_ratios, pairs);
        comparison->tight = kj_decision_is_tight(&comparison->decision, request->precision);
        comparison->seconds = kj_wall_seconds() - started;
        double after_next = comparison->seconds * (double)(pairs + 1) / (double)pairs;
        if (comparison->tight || after_next > request->budget_s)
            break;
        if (request->progress)
            request->progress(request->self, &comparison->decision,
                              comparison->seconds / request->budget_s);
    }
    free(log_ratios);
    free(truth);
    return ok;
}

void kj_comparison_free(kj_comparison *comparison) {
    kj_compare_tally_free(&comparison->tallies[0]);
    kj_compare_tally_free(&comparison->tallies[1]);
}
