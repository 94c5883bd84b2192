/* Delta debugging: drop ever smaller runs of rows and features, and keep what still fails. */
#include "base/clocks.h"
#include "base/memory.h"
#include "harness/bench/verify/check.h"

static const double budget_s = 15;

/* Each step that keeps a hang costs a whole time-out, so the steps use a short one. */
static const double hang_timeout_s = 0.1;

typedef enum { R_ROWS, S_ROWS, R_FEATURES, S_FEATURES, NOTHING } part;

/* Items `first` to `end` - 1 of a part. */
typedef struct {
    part from;
    size_t first, end;
} cut;

typedef struct {
    kj_probe probe;
    kj_check_verdict verdict; /* the one to keep */
    kj_case best;
    size_t improvements;
    double deadline;
    bool ok; /* false after an error, which stops every step */
    kj_error *error;
} shrinker;

static bool cuts(cut dropped, part from, size_t item) {
    return dropped.from == from && item >= dropped.first && item < dropped.end;
}

/* Rows of S are renumbered. Ids of R move with them where they can, to keep --exclude-self. */
static uint32_t moved_id(uint32_t id, cut dropped, const kj_case_side *copy) {
    if (dropped.from == S_ROWS && id > dropped.first)
        id -= (uint32_t)(KJ_MIN(id, dropped.end) - dropped.first);
    return copy->count ? KJ_MAX(id, copy->rows[copy->count - 1].id + 1) : id;
}

static bool copy_side(const kj_case_side *side, cut dropped, part rows, part features,
                      kj_case_side *copy, kj_error *error) {
    for (size_t i = 0; i < side->count; i++) {
        const kj_case_row *row = &side->rows[i];
        if (cuts(dropped, rows, i))
            continue;
        if (!kj_case_add_row(copy, moved_id(row->id, dropped, copy), row->block, error))
            return false;
        copy->rows[copy->count - 1].precursor = row->precursor;
        for (size_t j = row->first; j < row->first + row->nnz; j++)
            if (!cuts(dropped, features, j) && !kj_case_add_feature(copy, side->features[j], error))
                return false;
    }
    return true;
}

static bool copy_case(const kj_case *input, cut dropped, kj_case *copy, kj_error *error) {
    *copy = *input;
    copy->r = copy->s = (kj_case_side){0};
    return copy_side(&input->r, dropped, R_ROWS, R_FEATURES, &copy->r, error) &&
           copy_side(&input->s, dropped, S_ROWS, S_FEATURES, &copy->s, error);
}

static bool going(const shrinker *state) {
    return state->ok && kj_wall_seconds() < state->deadline;
}

/* Takes over `candidate`, and tells whether it became the best. */
static bool attempt(shrinker *state, kj_case *candidate) {
    kj_finding finding = {0};
    state->ok = state->ok && kj_probe_case(&state->probe, candidate, &finding, state->error);
    bool still_fails = state->ok && finding.verdict == state->verdict;
    kj_finding_free(&finding);
    kj_case_free(still_fails ? &state->best : candidate);
    if (still_fails)
        state->best = *candidate;
    state->improvements += still_fails;
    return still_fails;
}

static size_t size_of(const kj_case *input, part which) {
    const kj_case_side *side = which == R_ROWS || which == R_FEATURES ? &input->r : &input->s;
    return which == R_ROWS || which == S_ROWS ? side->count : side->feature_count;
}

static void thin_out(shrinker *state, part which) {
    bool may_vanish = which == R_FEATURES || which == S_FEATURES;
    for (size_t step = size_of(&state->best, which); step > 0; step /= 2) {
        for (size_t end = size_of(&state->best, which); end > 0 && going(state);) {
            cut dropped = {which, end - KJ_MIN(step, end), end};
            end = dropped.first;
            if (!may_vanish && dropped.end - dropped.first == size_of(&state->best, which))
                continue;
            kj_case candidate;
            state->ok = copy_case(&state->best, dropped, &candidate, state->error);
            attempt(state, &candidate);
        }
    }
}

static bool merge_blocks(kj_case_side *side) {
    bool several = kj_case_block_end(side, 0) < side->count;
    for (size_t i = 0; i < side->count; i++)
        side->rows[i].block = 0;
    return several;
}

typedef enum {
    ONE_THREAD,
    NO_MIN_SCORE,
    NO_EXCLUSION,
    ONE_R_BLOCK,
    ONE_S_BLOCK,
    HALF_K,
    LOWER_K,
    SIMPLIFICATIONS
} simplification;

/* Whether that changed the case. */
static bool simplify(kj_case *input, simplification how) {
    const kj_case before = *input;
    if (how == ONE_R_BLOCK || how == ONE_S_BLOCK)
        return merge_blocks(how == ONE_R_BLOCK ? &input->r : &input->s);
    if (how == ONE_THREAD)
        input->threads = 1;
    else if (how == NO_MIN_SCORE)
        input->min_score = 0;
    else if (how == NO_EXCLUSION)
        input->exclude_self = false;
    else if (input->k > 1)
        input->k = how == HALF_K ? input->k / 2 : input->k - 1;
    return input->threads != before.threads || input->min_score != before.min_score ||
           input->exclude_self != before.exclude_self || input->k != before.k;
}

static void simplify_settings(shrinker *state) {
    for (simplification how = ONE_THREAD; how < SIMPLIFICATIONS && going(state);) {
        kj_case candidate;
        state->ok = copy_case(&state->best, (cut){.from = NOTHING}, &candidate, state->error);
        bool changed = state->ok && simplify(&candidate, how);
        if (!changed)
            kj_case_free(&candidate);
        if (!changed || !attempt(state, &candidate))
            how++;
    }
}

/* The steps were silent and perhaps hurried, so only a proper run may replace the finding. */
static bool adopt(const kj_probe *probe, kj_case *smaller, kj_case *input, kj_finding *finding,
                  kj_error *error) {
    kj_finding confirmed;
    bool ok = kj_probe_case(probe, smaller, &confirmed, error);
    if (!ok || confirmed.verdict != finding->verdict) {
        kj_finding_free(&confirmed);
        return ok;
    }
    kj_case_free(input);
    *input = *smaller;
    *smaller = (kj_case){0};
    kj_finding_free(finding);
    *finding = confirmed;
    return true;
}

bool kj_shrink(const kj_probe *probe, kj_case *input, kj_finding *finding, kj_error *error) {
    shrinker state = {.probe = *probe,
                      .verdict = finding->verdict,
                      .deadline = kj_wall_seconds() + budget_s,
                      .error = error};
    state.probe.silent = true;
    if (finding->verdict == KJ_VERDICT_HUNG)
        state.probe.timeout_s = KJ_MIN(probe->timeout_s, hang_timeout_s);
    state.ok = copy_case(input, (cut){.from = NOTHING}, &state.best, error);
    for (size_t before = SIZE_MAX; going(&state) && before != state.improvements;) {
        before = state.improvements;
        simplify_settings(&state);
        thin_out(&state, R_ROWS);
        thin_out(&state, S_ROWS);
        /* Features are many, so they wait until no row can go. */
        if (before == state.improvements) {
            thin_out(&state, R_FEATURES);
            thin_out(&state, S_FEATURES);
        }
    }
    bool ok = state.ok && adopt(probe, &state.best, input, finding, error);
    kj_case_free(&state.best);
    return ok;
}
