#include "kernels/approx/trial.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "kernels/approx/counters.h"

double kj_patience_at(size_t step, size_t k) {
    double least = 1.0 / 16;
    double most = 100 + 4 * (double)k;
    return least * pow(most / least, (double)step / (KJ_PATIENCE_STEPS - 1));
}

enum { ROUNDS = 4 };

/* Of one query. */
typedef struct {
    uint32_t open;      /* true places that its set has yet to fill */
    uint32_t available; /* how many of them this index can fill */
    uint32_t found[KJ_PATIENCE_STEPS], rescored[KJ_PATIENCE_STEPS];
} history;

typedef struct {
    const kj_query_sample *sample;
    const kj_topk *sets;
    int level;
    size_t steps;
    double patiences[KJ_PATIENCE_STEPS];
    size_t lengths[KJ_PATIENCE_STEPS];
    size_t round; /* takes the queries of this number modulo ROUNDS */
    history *histories;
} trial;

static uint32_t members_from(const kj_topk *set, uint32_t first_id) {
    uint32_t count = 0;
    for (size_t i = 0; i < set->count; i++)
        count += set->heap[i].id >= first_id;
    return count;
}

/* One patience after another runs out. Once nothing is left to find, every later candidate would
 * fail, so the rest need not be run. */
static void try_query(kj_searcher *self, size_t item, void *shared) {
    const trial *all = shared;
    size_t query = item * ROUNDS + all->round;
    const kj_topk *truth = &all->sample->truths.items[query];
    kj_topk set = all->sets[all->sample->positions.items[query]];
    set.heap = memcpy(self->spare_heap, set.heap, set.count * sizeof *set.heap);
    history *own = &all->histories[query];
    own->open = truth->count - kj_places_filled(&set, truth);
    own->available = members_from(truth, self->shortlister.index->documents.rows[0].id);
    own->available = KJ_MIN(own->available, own->open);
    kj_searcher_begin(self, &all->sample->rows.items[query], &set,
                      (kj_effort){all->level, all->patiences[all->steps - 1]});
    uint32_t found = 0;
    size_t rescored = 0;
    for (size_t step = 0; step < all->steps; step++) {
        while (kj_searcher_goes_on(self, all->patiences[step], all->lengths[step]) &&
               found < own->available)
            found += kj_searcher_offer(self, &set) >= truth->heap[0].score;
        own->found[step] = found;
        rescored =
            kj_searcher_foresee(self, &set, all->patiences[step], all->lengths[step], rescored);
        own->rescored[step] = (uint32_t)rescored;
    }
}

static kj_trial_outcome outcome_at(const trial *all, size_t step, const kj_search_work *work) {
    const kj_query_sample *sample = all->sample;
    kj_trial_outcome outcome = {0};
    uint64_t rescored = 0;
    for (size_t query = 0; query < sample->count; query++) {
        const history *own = &all->histories[query];
        kj_count_misses(&outcome.overall, sample->truths.items[query].count,
                        own->open - own->found[step]);
        kj_count_misses(&outcome.here, own->available, own->available - own->found[step]);
        rescored += own->rescored[step];
    }
    double features_each = (double)work->rescored_features / fmax((double)work->rescored, 1);
    outcome.rescored = (double)rescored / (double)sample->count;
    outcome.rescoring = kj_rescoring_cost(outcome.rescored, features_each) +
                        kj_ranking_cost((double)all->lengths[step]);
    outcome.cost = kj_shortlist_cost(work) / (double)sample->count + outcome.rescoring;
    return outcome;
}

/* Queries that have not run count as having missed nothing. */
static bool can_succeed(const trial *all, kj_promise promise) {
    return kj_promise_holds(promise, outcome_at(all, all->steps - 1, &(kj_search_work){0}).overall);
}

bool kj_try_level(kj_context *context, kj_search_team *team, const kj_trial_request *request,
                  kj_trial_result *result) {
    const kj_query_sample *sample = request->sample;
    trial all = {.sample = sample, .sets = request->sets, .level = request->level, .steps = 1};
    all.histories = context->allocate(context, sample->count, sizeof *all.histories);
    if (!all.histories)
        return false;
    for (size_t step = 0; step < KJ_PATIENCE_STEPS; step++) {
        all.patiences[step] = kj_patience_at(step, context->k);
        all.lengths[step] = kj_shortlist_length(context->k, all.patiences[step]);
        all.steps += step > 0 && all.patiences[step] <= request->most_patience;
    }
    context->work.counters[KJ_APPROX_TRIALS]++;
    kj_search_work work = {0};
    bool hopeful = true;
    for (; hopeful && all.round < ROUNDS; all.round++) {
        size_t items = (sample->count + ROUNDS - 1 - all.round) / ROUNDS;
        kj_search_work more = kj_search_team_run(context, team, items, try_query, &all);
        kj_add_search_work(&work, &more);
        hopeful = can_succeed(&all, request->promise);
    }
    result->steps = hopeful ? all.steps : 0;
    for (size_t step = 0; step < result->steps; step++) {
        result->outcomes[step] = outcome_at(&all, step, &work);
        result->outcomes[step].effort = (kj_effort){all.level, all.patiences[step]};
    }
    context->release(context, all.histories);
    return true;
}
