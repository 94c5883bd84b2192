/* A plug-in that runs `iiib` unchanged, and records what it met at one block of S.
 *
 * A record holds totals, so a sweep along `block` gives the course of the threshold. Each counter
 * is summed over the blocks of R; divide by `probed_pairs`. Counters are whole numbers, so scores
 * are in millionths. */
#include <math.h>
#include <string.h>

#include "kernels/kernel.h"

extern const kj_kernel kj_builtin_iiib;

enum { BLOCK };
enum { PROBED_PAIRS, MIN_PRUNE_SCORE, MEAN_PRUNE_SCORE, BLOCK_FEATURES, BLOCK_UNINDEXED, COUNTERS };

typedef struct {
    void *iiib_state;
    uint64_t wanted, arrived; /* blocks of S, from 1 */
    uint64_t counters[COUNTERS];
} probe;

/* The two kernels share one context, so each has it in turn. Returns what `take_back` needs. */
static probe *lend(kj_context *context) {
    probe *self = context->state;
    memcpy(self->counters, context->work.counters, sizeof self->counters);
    context->state = self->iiib_state;
    return self;
}

static void take_back(kj_context *context, probe *self) {
    self->iiib_state = context->state;
    context->state = self;
    memcpy(context->work.counters, self->counters, sizeof self->counters);
}

static bool create(kj_context *context) {
    context->state = context->allocate(context, 1, sizeof(probe));
    if (!context->state)
        return false;
    probe *self = lend(context);
    self->wanted = (uint64_t)context->parameters[BLOCK];
    context->parameters[BLOCK] = 0; /* the first choice, which is iiib's default */
    bool ok = kj_builtin_iiib.create(context);
    take_back(context, self);
    return ok;
}

static bool begin(kj_context *context, kj_block b_r, kj_topk *sets) {
    probe *self = lend(context);
    self->arrived = 0;
    bool ok = kj_builtin_iiib.begin(context, b_r, sets);
    take_back(context, self);
    return ok;
}

static bool add_score(kj_context *context, uint64_t *counter, double score) {
    double millionths = round(score * 1e6);
    if (millionths + (double)*counter >= 0x1p63) {
        context->failure = "a score is too large for the probe's counters";
        return false;
    }
    *counter += (uint64_t)millionths;
    return true;
}

static bool note_scores(kj_context *context, probe *self, kj_block b_r, const kj_topk *sets) {
    double least = INFINITY, sum = 0;
    for (size_t r = 0; r < b_r.count; r++) {
        least = fmin(least, sets[r].prune_score);
        sum += sets[r].prune_score;
    }
    self->counters[PROBED_PAIRS]++;
    return add_score(context, &self->counters[MIN_PRUNE_SCORE], least) &&
           add_score(context, &self->counters[MEAN_PRUNE_SCORE], sum / (double)b_r.count);
}

static void note_features(probe *self, kj_block b_s, uint64_t indexed) {
    uint64_t features = 0;
    for (size_t s = 0; s < b_s.count; s++)
        features += b_s.rows[s].nnz;
    self->counters[BLOCK_FEATURES] += features;
    self->counters[BLOCK_UNINDEXED] += features - indexed;
}

static bool join(kj_context *context, kj_block b_r, kj_block b_s, kj_topk *sets) {
    probe *self = lend(context);
    bool probed = ++self->arrived == self->wanted && b_r.count > 0;
    uint64_t indexed_before = context->work.postings_indexed;
    bool ok = (!probed || note_scores(context, self, b_r, sets)) &&
              kj_builtin_iiib.join(context, b_r, b_s, sets);
    if (ok && probed)
        note_features(self, b_s, context->work.postings_indexed - indexed_before);
    take_back(context, self);
    return ok;
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "probe",
    .summary = "iiib, with its threshold at one block of S recorded",
    .parameters = {[BLOCK] = {.name = "block",
                              .help = "the block of S, from 1",
                              .initial = "2",
                              .least = 1,
                              .most = UINT32_MAX,
                              .whole = true}},
    .counters =
        {
            [PROBED_PAIRS] = {"probed_pairs", "blocks of R that met this block"},
            [MIN_PRUNE_SCORE] = {"min_prune_score_e6", "MinPruneScore as it arrived, times 10^6"},
            [MEAN_PRUNE_SCORE] = {"mean_prune_score_e6", "the mean pruneScore then, times 10^6"},
            [BLOCK_FEATURES] = {"block_features", "its features"},
            [BLOCK_UNINDEXED] = {"block_unindexed", "those kept out of the index"},
        },
    .create = create,
    .begin = begin,
    .join = join,
};
