#include "kernels/tuned/prune.h"

#include <math.h>

#include "base/memory.h"
#include "kernels/tuned/candidates.h"
#include "kernels/tuned/quantise.h"

static const float probe_rest = 0.3F; /* the share of a query's norm that a probe leaves out */
static const float shrink = 0.35F;    /* of the dropped norm, from one attempt to the next */
static const float retreat = 0.8F;    /* of its threshold_share, when a query has lost time */

/* The leading terms of a query. */
typedef struct {
    size_t listed;
    uint64_t squares; /* of the weights of the others */
} portion;

static uint64_t square_of(uint32_t query_term) {
    return (uint64_t)kj_weight_of(query_term) * kj_weight_of(query_term);
}

/* Takes terms until the norm of the others is at most `allowed`. */
static void extend(portion *kept, const kj_tile_query *query, float allowed) {
    for (uint64_t most = (uint64_t)(allowed * allowed); kept->squares > most;)
        kept->squares -= square_of(query->terms[kept->listed++]);
}

void kj_prune_prepare(const kj_job *job, kj_tile_query *query) {
    const kj_list_cost *costs = job->list_costs.items;
    uint64_t all = 0;
    float work = 0;
    for (size_t i = 0; i < query->listed; i++) {
        all += square_of(query->terms[i]);
        work += costs[kj_term_of(query->terms[i])].nanoseconds;
    }
    query->squares = all;
    query->list_work = work;
    uint64_t last_third = 0;
    for (size_t i = query->listed; i-- > 0 && 3 * work > 2 * query->list_work;) {
        last_third += square_of(query->terms[i]);
        work -= costs[kj_term_of(query->terms[i])].nanoseconds;
    }
    query->least_residual_norm = sqrtf((float)last_third);
    query->threshold_share = KJ_FIRST_THRESHOLD_SHARE;
}

static float allowed_rest(const kj_job *job, const kj_visit *visit) {
    return job->queries.items[visit->row].threshold_share * (float)kj_goal_of(job, visit);
}

static double whole_cost(const kj_job *job, const kj_tile_query *query, size_t documents) {
    double tiles = (double)documents / (double)job->plan.filter_tile.rows;
    double starts = query->listed * KJ_NS_LIST;
    return starts + (query->list_work - starts) * tiles;
}

static double scan_cost(const kj_visit *visit) {
    return KJ_NS_IMPACT * (double)visit->documents;
}

static bool probing_pays(const kj_job *job, const kj_visit *visit) {
    const kj_tile_query *query = &job->queries.items[visit->row];
    return job->plan.probe && kj_sums_only_rise(job) &&
           allowed_rest(job, visit) < probe_rest * KJ_DOCUMENT_SCALE / 2 &&
           (job->settings.prune == KJ_ON ||
            whole_cost(job, query, visit->documents) > scan_cost(visit));
}

/* The sums of a query's first terms are lower bounds, so they give it a threshold to prune by. */
static void probe(const kj_job *job, kj_worker *worker, kj_visit *visit, portion *kept) {
    extend(kept, &job->queries.items[visit->row], probe_rest * KJ_DOCUMENT_SCALE);
    kj_visit_add_lists(job, worker, visit, kept->listed);
    float sum = kj_visit_cut_for_best(job, worker, visit);
    kj_raise_threshold(job, visit->row,
                       (sum - kj_most_overstated((uint32_t)kept->listed)) / visit->unit);
}

/* Whether to make candidates of the hits, or to repeat the visit with more terms. That is taken to
 * cost the geometric mean of this attempt and a whole visit. */
static bool accept(const kj_job *job, const kj_visit *visit, size_t hits) {
    if (job->settings.prune == KJ_ON)
        return true;
    kj_tile_query *query = &job->queries.items[visit->row];
    double spent = (double)visit->listed * KJ_NS_LIST + (double)visit->postings * KJ_NS_POSTING;
    double whole = fmax(whole_cost(job, query, visit->documents), spent);
    double again = spent + sqrt(spent * whole) + scan_cost(visit);
    double rescoring = (double)hits * job->plan.rescoring / 2; /* the best raise the threshold */
    double unavoidable = (query->primed ? 1 : job->context->k) * job->plan.rescoring;
    bool accepted = rescoring <= again + unavoidable;
    query->time_saved += (float)(accepted ? whole - spent - rescoring : -spent - KJ_NS_VISIT);
    if (query->time_saved < 0) {
        query->threshold_share *= retreat;
        query->time_saved = 0;
    }
    return accepted;
}

/* Leaves the accumulators at 0. `rest` bounds the terms that are not kept. */
static bool attempt(const kj_job *job, kj_worker *worker, kj_visit *visit, portion kept,
                    uint32_t rest) {
    kj_visit_add_lists(job, worker, visit, kept.listed);
    kj_visit_add_impacts(job, worker, visit);
    visit->rest += rest;
    size_t hits = kj_visit_collect(job, worker, visit, kj_cut_of(job, visit));
    bool accepted = accept(job, visit, hits);
    worker->work.counters[accepted ? KJ_TUNED_VISITS_PRUNED : KJ_TUNED_VISITS_REDONE]++;
    if (accepted)
        kj_candidates_add(job, worker, visit, hits, false);
    visit->listed = visit->postings = visit->rest = 0;
    return accepted;
}

bool kj_visit_pruned(const kj_job *job, kj_worker *worker, kj_visit *visit) {
    const kj_tile_query *query = &job->queries.items[visit->row];
    portion kept = {0, query->squares};
    if (probing_pays(job, visit))
        probe(job, worker, visit, &kept);
    float allowed = allowed_rest(job, visit);
    while (job->settings.prune == KJ_ON || allowed > query->least_residual_norm) {
        extend(&kept, query, allowed);
        uint32_t rest = (uint32_t)sqrt((double)kept.squares) + 1;
        if (kept.squares == 0 || rest + kj_terms_in(query->runs.same) >= kj_goal_of(job, visit))
            break;
        if (attempt(job, worker, visit, kept, rest))
            return true;
        allowed = (float)(rest - 1) * shrink;
    }
    return false;
}
