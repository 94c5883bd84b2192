#include "kernels/approx/calibrate.h"

#include "base/memory.h"

/* Beyond the index's deepest level only the queries gain features, which helps for a while. */
enum { LEVELS_PAST_THE_INDEX = 2, SHALLOWEST = -3 };

/* One level deeper leaves about this share of the rescoring of candidates that fail. */
static const double RESCORING_LEFT = 0.5;

typedef struct {
    kj_context *context;
    const kj_calibration *task;
    bool failed;
    kj_trial_outcome best; /* until there is one, the cost is the most allowed */
} climb;

static double shortlist_cost(const climb *self, int level) {
    kj_search_work work = kj_price_shortlists(&self->task->team->members[0].shortlister,
                                              kj_sampled_rows(self->task->sample), level);
    return kj_shortlist_cost(&work) / (double)work.queries;
}

/* A later batch may hold too few of the sample's neighbours to speak for itself, and choosing
 * afresh each time would fit the sample. So effort falls only on a batch's own evidence. */
static bool acceptable(const kj_calibration *task, const kj_trial_outcome *outcome) {
    bool no_less =
        task->earlier.patience == 0 || (outcome->effort.level >= task->earlier.level &&
                                        outcome->effort.patience >= task->earlier.patience);
    return kj_promise_holds(task->promise, outcome->overall) &&
           (no_less || kj_promise_is_likely(task->promise, outcome->here));
}

/* Whether the level does better than the best so far, given the cost of its lists. A patience takes
 * roughly as many candidates, and one that would dwarf the lists calls for a deeper level. */
static bool improves(climb *self, int level, double lists) {
    const kj_calibration *task = self->task;
    double affordable = fmin(2 * (self->best.cost - lists), 2.5 * lists);
    if (affordable <= 0 || self->failed)
        return false;
    kj_trial_request request = {task->sample, task->sets, task->promise, level,
                                affordable / kj_rescoring_cost(1, task->features_each)};
    request.most_patience = fmax(request.most_patience, task->earlier.patience);
    kj_trial_result result = {0};
    self->failed = !kj_try_level(self->context, task->team, &request, &result);
    for (size_t step = 0; step < result.steps && result.outcomes[step].cost < self->best.cost;
         step++) {
        if (acceptable(task, &result.outcomes[step])) {
            self->best = result.outcomes[step];
            return true;
        }
    }
    return false;
}

/* Moves one way while the likely gain repays a trial. Returns the level reached. */
static int refine(climb *self, int level, int direction, int limit) {
    double lists = shortlist_cost(self, level);
    for (; level != limit; level += direction) {
        const kj_trial_outcome *best = &self->best;
        double failing = best->rescoring * fmax(1 - self->context->k / fmax(best->rescored, 1), 0);
        double left = direction > 0 ? RESCORING_LEFT : 1 / RESCORING_LEFT;
        double next = shortlist_cost(self, level + direction);
        double gain = lists - next + failing * (1 - left);
        if (gain <= self->task->promise.sampled_share * best->cost ||
            !improves(self, level + direction, next))
            break;
        lists = next;
    }
    return level;
}

/* Goes down to a level that will do, and from there either way. */
bool kj_calibrate(kj_context *context, const kj_calibration *task, kj_calibrated *result) {
    climb self = {.context = context, .task = task, .best.cost = task->most_cost};
    int deepest = task->team->members[0].shortlister.index->banding.deepest + LEVELS_PAST_THE_INDEX;
    int first = KJ_MIN(task->first_level, deepest);
    double lists = shortlist_cost(&self, first);
    while (lists > 0.6 * task->most_cost && first > SHALLOWEST)
        lists = shortlist_cost(&self, --first);
    int level = first;
    for (; !improves(&self, level, lists); lists = shortlist_cost(&self, ++level)) {
        if (self.failed || lists >= task->most_cost || level == deepest) {
            *result = (kj_calibrated){.exhausted = lists < 0.6 * task->most_cost};
            return !self.failed;
        }
    }
    if (refine(&self, level, 1, deepest) == first)
        refine(&self, level, -1, SHALLOWEST);
    *result = (kj_calibrated){.effort = self.best.effort};
    return !self.failed;
}
