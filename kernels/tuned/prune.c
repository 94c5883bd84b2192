#include "kernels/tuned/prune.h"

#include "kernels/base/memory.h"
#include "kernels/tuned/quantise.h"

static const float first_boldness = 0.6F;
static const float retreat = 0.75F;

static void keep_all(kj_query *query) {
    query->dense_kept = query->dense;
    query->listed_kept = query->listed;
    query->dropped_squares = 0;
}

void kj_prune_restart(const kj_job *job) {
    for (kj_query *query = job->queries.rows.items; query < job->queries.rows.items + job->r.count;
         query++) {
        keep_all(query);
        if (query->boldness == 0)
            query->boldness = first_boldness;
    }
}

/* Integers below 2^53 add up exactly; only the stored float needs rounding up. */
static void drop_lightest(const kj_queries *queries, kj_query *query, double allowed_squares) {
    const uint16_t *dense = queries->weights.items + query->first;
    const uint16_t *listed = dense + query->dense;
    uint32_t dense_kept = query->dense_kept;
    uint32_t listed_kept = query->listed_kept;
    double squares = query->dropped_squares;
    for (;;) {
        uint32_t of_dense = dense_kept ? kj_undo_dense_weight(dense[dense_kept - 1]) : 1 << 20;
        uint32_t of_listed = listed_kept ? listed[listed_kept - 1] : 1 << 20;
        double lightest = KJ_MIN(of_dense, of_listed);
        if (squares + lightest * lightest > allowed_squares)
            break;
        squares += lightest * lightest;
        dense_kept -= of_dense < of_listed;
        listed_kept -= of_dense >= of_listed;
    }
    if (squares == query->dropped_squares)
        return;
    query->dropped_squares = (float)(squares * (1 + 0x1p-22));
    query->dense_kept = (uint16_t)dense_kept;
    query->listed_kept = (uint16_t)listed_kept;
}

uint32_t kj_prune(const kj_job *job, kj_query *query, uint32_t goal) {
    if (job->settings.prune == KJ_OFF)
        return 0;
    double allowed = (double)query->boldness * goal;
    drop_lightest(&job->queries, query, allowed * allowed);
    uint32_t kept = (uint32_t)query->dense_kept + query->listed_kept;
    uint32_t all = (uint32_t)query->dense + query->listed;
    if (kept == all || (job->settings.prune == KJ_AUTO && 3 * kept > 2 * all))
        return 0;
    uint32_t rest = (uint32_t)sqrt((double)query->dropped_squares) + 1;
    return rest < goal ? rest : 0;
}

bool kj_prune_accept(const kj_job *job, kj_query *query, double cycles, size_t candidates) {
    if (job->settings.prune == KJ_ON)
        return true;
    double whole =
        cycles * (query->dense + query->listed) / KJ_MAX(query->dense_kept + query->listed_kept, 1);
    double rescoring = (double)candidates * job->plan.rescore_cycles;
    bool accepted = rescoring <= whole + job->plan.rescore_cycles;
    query->credit += (float)(accepted ? whole - cycles - rescoring : -cycles);
    if (query->credit < 0) {
        query->boldness = KJ_MAX(query->boldness * retreat, 0.01F);
        query->credit = 0;
        keep_all(query);
    }
    return accepted;
}
