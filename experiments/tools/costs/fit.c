/* usage: fit-costs TABLE [ISA]...
 * Times `tuned` with its layout forced in many ways, fits the plan's constants to those times,
 * tests them on other workloads, and rewrites TABLE. docs/tuned.md describes it. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "experiments/tools/costs/regression.h"
#include "experiments/tools/costs/runner.h"
#include "experiments/tools/costs/table.h"
#include "experiments/tools/costs/workload.h"
#include "harness/bench/measure/statistics.h"
#include "kernels/host/host.h"

enum { MOST_LAYOUTS = 80, MOST_OBSERVATIONS = 1024, REPEATS = 3 };
static const double dearest_layout = 2; /* that is timed, by its estimate over the least */

typedef struct {
    kj_tuned_settings settings[MOST_LAYOUTS];
    double seconds[MOST_LAYOUTS];
    size_t count;
} layouts;

/* Pruning follows the weights and not the constants, so it is left out. */
static kj_tuned_settings free_choice(const kj_costs *costs) {
    return (kj_tuned_settings){
        .prune = KJ_OFF, .direct = KJ_OFF, .cache_bytes = 1 << 20, .costs = costs};
}

static void list_layouts(const kj_costs *costs, layouts *all) {
    static const size_t dense_terms[] = {0, 8, 64, 256, 1024, 3000, 65536};
    static const size_t tiles[] = {128, 1024, 4096, 8192, 16384};
    kj_tuned_settings forced = free_choice(costs);
    forced.filter = KJ_ON;
    forced.stream = KJ_ON;
    all->count = 0;
    all->settings[all->count++] = forced;
    forced.stream = KJ_OFF;
    for (size_t i = 0; i < 2 * KJ_COUNT_OF(dense_terms) * KJ_COUNT_OF(tiles); i++) {
        forced.mutual = i % 2 ? KJ_ON : KJ_OFF;
        forced.tile_rows = tiles[i / 2 % KJ_COUNT_OF(tiles)];
        forced.dense_terms = dense_terms[i / 2 / KJ_COUNT_OF(tiles)];
        forced.dense = forced.dense_terms ? KJ_ON : KJ_OFF;
        all->settings[all->count++] = forced;
    }
    forced.filter = KJ_OFF;
    for (forced.tile_rows = 2048; forced.tile_rows <= 32768; forced.tile_rows *= 4)
        all->settings[all->count++] = forced;
}

/* Drops those that are far too dear, and those that come to the same plan as an earlier one. */
static bool choose_layouts(const kj_problem *problem, const kj_costs *costs, layouts *chosen,
                           kj_error *error) {
    list_layouts(costs, chosen);
    kj_plan plans[MOST_LAYOUTS];
    if (!kj_plan_joins(problem, chosen->settings, chosen->count, plans, error))
        return false;
    double least = INFINITY;
    for (size_t i = 0; i < chosen->count; i++)
        least = fmin(least, plans[i].cost);
    size_t kept = 0;
    for (size_t i = 0; i < chosen->count; i++) {
        bool wanted = plans[i].cost <= dearest_layout * least;
        wanted &= plans[i].stream == (chosen->settings[i].stream == KJ_ON);
        for (size_t earlier = 0; earlier < i; earlier++)
            wanted &= plans[earlier].cost != plans[i].cost;
        chosen->settings[kept] = chosen->settings[i];
        kept += wanted;
    }
    chosen->count = kept;
    return true;
}

static bool time_in_turns(const kj_problem *problem, layouts *some, kj_error *error) {
    double seconds[MOST_LAYOUTS][REPEATS];
    for (size_t repeat = 0; repeat < REPEATS; repeat++)
        for (size_t i = 0; i < some->count; i++)
            if (!kj_time_join(problem, &some->settings[i], &seconds[i][repeat], error))
                return false;
    for (size_t i = 0; i < some->count; i++)
        some->seconds[i] = kj_median(seconds[i], REPEATS);
    return true;
}

/* An estimate is a sum over the constants, so raising one a little shows its part. */
static bool find_parts(const kj_problem *problem, kj_tuned_settings layout, double *parts,
                       kj_error *error) {
    const double raise = 1e-6;
    kj_costs costs[KJ_MOST_CONSTANTS + 1];
    kj_tuned_settings settings[KJ_MOST_CONSTANTS + 1];
    kj_plan plans[KJ_MOST_CONSTANTS + 1];
    for (size_t i = 0; i <= kj_constant_count; i++) {
        costs[i] = *layout.costs;
        if (i < kj_constant_count)
            *kj_constant_at(&costs[i], i) *= 1 + raise;
        settings[i] = layout;
        settings[i].costs = &costs[i];
    }
    if (!kj_plan_joins(problem, settings, kj_constant_count + 1, plans, error))
        return false;
    double pairs = (double)problem->r.count * (double)problem->s.count;
    for (size_t i = 0; i < kj_constant_count; i++)
        parts[i] = (plans[i].cost - plans[kj_constant_count].cost) / raise * pairs * 1e-9;
    return true;
}

typedef struct {
    kj_isa isa;
    kj_costs *fitted;
    kj_observation observations[MOST_OBSERVATIONS];
    size_t count;
} fitting;

static bool observe(fitting *fit, size_t workload, const kj_problem *problem, kj_error *error) {
    layouts some;
    if (!choose_layouts(problem, kj_costs_for(fit->isa), &some, error) ||
        !time_in_turns(problem, &some, error))
        return false;
    for (size_t i = 0; i < some.count && fit->count < MOST_OBSERVATIONS; i++) {
        kj_observation *observation = &fit->observations[fit->count++];
        *observation = (kj_observation){.workload = workload, .seconds = some.seconds[i]};
        if (!find_parts(problem, some.settings[i], observation->parts, error))
            return false;
    }
    printf("  %-24s %2zu layouts\n", kj_workloads[workload].name, some.count);
    return true;
}

static bool judge(fitting *fit, size_t workload, const kj_problem *problem, kj_error *error) {
    layouts some;
    if (!choose_layouts(problem, fit->fitted, &some, error))
        return false;
    size_t forced = some.count;
    some.settings[some.count++] = free_choice(kj_costs_for(fit->isa));
    some.settings[some.count++] = free_choice(fit->fitted);
    if (!time_in_turns(problem, &some, error))
        return false;
    double best = INFINITY;
    for (size_t i = 0; i < forced; i++)
        best = fmin(best, some.seconds[i]);
    printf("  %-24s %.2f before, %.2f after\n", kj_workloads[workload].name,
           some.seconds[forced] / best, some.seconds[forced + 1] / best);
    return true;
}

static bool go_through(fitting *fit, bool held_out, kj_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < kj_workload_count; i++) {
        if (kj_workloads[i].held_out != held_out)
            continue;
        kj_side r = {0};
        kj_side s = {0};
        ok = kj_workload_make(&kj_workloads[i], &r, &s, error);
        kj_problem problem = {{r.rows, r.count}, {s.rows, s.count}, kj_workloads[i].k, fit->isa};
        ok = ok && (held_out ? judge : observe)(fit, i, &problem, error);
        kj_side_release(&r);
        kj_side_release(&s);
        fflush(stdout);
    }
    return ok;
}

static bool fit_column(kj_isa isa, kj_costs *column, kj_error *error) {
    static fitting fit;
    fit.isa = isa;
    fit.fitted = column;
    fit.count = 0;
    printf("Timing %s\n", kj_isa_name(isa));
    if (!go_through(&fit, false, error))
        return false;
    double factors[KJ_MOST_CONSTANTS];
    for (size_t i = 0; i < KJ_MOST_CONSTANTS; i++)
        factors[i] = 1;
    double before = kj_ranking_error(fit.observations, fit.count, factors);
    kj_fit_factors(fit.observations, fit.count, factors);
    for (size_t i = 0; i < kj_constant_count; i++)
        *kj_constant_at(column, i) *= factors[i];
    printf(
        "Between the layouts of a workload, estimates were off by %.0f%%, and now are by %.0f%%.\n",
        100 * expm1(before), 100 * expm1(kj_ranking_error(fit.observations, fit.count, factors)));
    puts("Held out of the fit; the time of the plan's choice over that of the best forced layout:");
    return go_through(&fit, true, error);
}

static bool is_wanted(kj_isa isa, int argc, char **argv) {
    bool named = argc == 2;
    for (int i = 2; i < argc; i++)
        named |= strcmp(argv[i], kj_isa_name(isa)) == 0;
    return named && kj_isa_available(isa);
}

static bool fit_table(int argc, char **argv, kj_error *error) {
    kj_costs columns[KJ_COST_COLUMNS];
    for (kj_isa isa = KJ_ISA_SCALAR; isa <= KJ_ISA_AVX512; isa++)
        columns[isa] = *kj_costs_for(isa);
    int wanted = 0;
    for (kj_isa isa = KJ_ISA_SCALAR; isa <= KJ_ISA_NEON; isa++)
        wanted += is_wanted(isa, argc, argv);
    if (argc < 2 || wanted < argc - 2)
        return kj_fail_usage(error,
                             "give the table, then any instruction sets that this processor has");
    for (kj_isa isa = KJ_ISA_SCALAR; isa <= KJ_ISA_NEON; isa++)
        if (is_wanted(isa, argc, argv) &&
            !fit_column(isa, &columns[isa == KJ_ISA_NEON ? KJ_ISA_AVX2 : isa], error))
            return false;
    return kj_table_rewrite(argv[1], columns, error);
}

int main(int argc, char **argv) {
    kj_error error;
    if (!fit_table(argc, argv, &error)) {
        fprintf(stderr, "fit-costs: %s\n", error.message);
        return 1;
    }
    printf("Rewrote %s; the next build uses it.\n", argv[1]);
    return 0;
}
