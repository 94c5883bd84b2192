/* Strategy "filter": bound every score of a tile from above in 16 bits, and make candidates of the
 * documents whose bound reaches the threshold. */
#include "base/memory.h"
#include "kernels/tuned/candidates.h"
#include "kernels/tuned/filter_index.h"
#include "kernels/tuned/impacts.h"
#include "kernels/tuned/mutual.h"
#include "kernels/tuned/prune.h"
#include "kernels/tuned/quantise.h"

static bool priming_pays(const kj_job *job, const kj_worker *worker, const kj_visit *visit) {
    if (job->settings.seed != KJ_AUTO)
        return job->settings.seed == KJ_ON;
    size_t hits = visit->dense ? worker->tile->count : KJ_MIN(visit->postings, worker->tile->count);
    size_t bearable = isinf(visit->overstated) ? job->plan.most_waiting : 0;
    return hits > KJ_MAX(bearable, 2 * (size_t)job->context->k + 16);
}

/* Strategy "seed": a first threshold from the tile's highest bounds, so that not every document
 * becomes a candidate. Loose bounds vouch for nothing until they are rescored. */
static void prime_threshold(const kj_job *job, kj_worker *worker, const kj_visit *visit) {
    uint16_t cut = kj_visit_cut_for_best(job, worker, visit);
    if (cut <= kj_cut_of(job, visit))
        return;
    job->queries.items[visit->row].primed = true;
    if (isinf(visit->overstated))
        kj_candidates_add(job, worker, visit, kj_visit_pick(job, worker, visit, cut), true);
    else
        kj_raise_threshold(job, visit->row, ((float)cut - visit->overstated) / visit->unit);
}

static void visit_whole(const kj_job *job, kj_worker *worker, kj_visit *visit) {
    kj_query *query = &job->queries.items[visit->row];
    bool sharing = job->mutual.on && kj_mutual_limit(job, worker, visit);
    kj_visit_add_lists(job, worker, visit, query->listed);
    kj_visit_add_impacts(job, worker, visit);
    if (!visit->dense && kj_sums_only_rise(job))
        visit->overstated = kj_most_overstated(query->listed);
    if (sharing)
        kj_mutual_share(job, worker, visit);
    if (!query->primed && priming_pays(job, worker, visit))
        prime_threshold(job, worker, visit);
    size_t hits = kj_visit_collect(job, worker, visit, kj_cut_of(job, visit));
    kj_candidates_add(job, worker, visit, hits, false);
    if (sharing)
        kj_mutual_note_threshold(job, worker, visit->row);
}

static void visit_row(const kj_job *job, kj_worker *worker, size_t row, const uint16_t *sums) {
    const kj_query *query = &job->queries.items[row];
    kj_visit visit = {.row = row,
                      .unit = query->unit / worker->tile->reach,
                      .documents = worker->documents,
                      .ends = worker->lists.starts.items + 1,
                      .dense = job->plan.stream || kj_runs_in(query->runs.same) > 0,
                      .sums = sums,
                      .overstated = INFINITY};
    if (!job->plan.prune || !kj_visit_pruned(job, worker, &visit))
        visit_whole(job, worker, &visit);
}

/* With `runs`, those are fetched too; they follow the terms. */
static void prefetch_query(const kj_job *job, size_t next, size_t after_next, bool runs) {
    const kj_query *query = &job->queries.items[next];
    kj_prefetch(&job->queries.items[after_next]);
    kj_prefetch(&job->queries.items[after_next].credit);
    size_t words = runs ? kj_runs_in(query->runs.same) + kj_terms_in(query->runs.same) : 0;
    for (size_t at = 0; at < KJ_MIN(query->listed + words / 2 + 8, query->credit > 0 ? 32u : 128u);
         at += 16)
        kj_prefetch(query->terms + at);
    kj_prefetch(kj_waiting_of(job, next) + query->waiting);
}

static void visit_rows(const kj_job *job, kj_worker *worker, const uint32_t *rows, size_t count) {
    size_t together = kj_summed_together(job);
    for (size_t i = 0, slot = 0; i < count; i++, slot = slot + 1 < together ? slot + 1 : 0) {
        if (i + 2 < count && !job->plan.stream)
            prefetch_query(job, rows[i + 1], rows[i + 2], together == 0);
        if (slot == 0 && together > 0)
            kj_sum_impacts(job, worker, rows + i, KJ_MIN(together, count - i));
        const uint16_t *sums = job->plan.stream ? kj_sums_at(worker, rows[i])
                               : together > 0   ? kj_sums_at(worker, slot)
                                                : NULL;
        visit_row(job, worker, rows[i], sums);
    }
    kj_rescorer_take(worker->filter.rescorer.items, NULL);
}

const kj_method kj_filter_method = {kj_filter_equip, kj_filter_index, visit_rows,
                                    kj_candidates_settle};
