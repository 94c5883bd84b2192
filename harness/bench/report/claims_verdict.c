#include "harness/bench/report/claims_verdict.h"

#include <math.h>
#include <string.h>

#include "harness/bench/report/flaws.h"
#include "harness/bench/report/slice.h"

/* Another copy of the paper's files may hold a few spectra more or fewer. */
static const double SAME_SIZE = 0.05;

const char *kj_verdict_name(kj_verdict verdict) {
    static const char *const names[KJ_VERDICTS] = {"does not hold", "unclear", "holds"};
    return names[verdict];
}

static double largest(const kj_folder *folder, const char *column) {
    double most = NAN;
    for (size_t row = 0; row < folder->csv.row_count; row++)
        most = fmax(most, kj_folder_number(folder, row, column));
    return most;
}

/* By the rows that were joined, since --set can change what a profile's name promises. */
static const char *scale_of(kj_arena *arena, const kj_claims *claims, const kj_folder *folder) {
    double r = largest(folder, "r_rows"), s = largest(folder, "s_rows");
    if (isnan(r * s))
        return "size unknown";
    const char *rows = kj_arena_format(arena, "up to %.0f x %.0f rows", r, s);
    for (size_t i = 0; i < claims->size_count; i++) {
        const kj_claimed_size *size = &claims->sizes[i];
        if (strcmp(size->sweep, folder->name) != 0)
            continue;
        if (fabs(r / size->r_rows - 1) <= SAME_SIZE && fabs(s / size->s_rows - 1) <= SAME_SIZE)
            return kj_arena_format(arena, "the paper's size: %s", rows);
        return kj_arena_format(arena, "%s: %s, for the paper's %.0f x %.0f",
                               r * s < size->r_rows * size->s_rows ? "scaled down" : "another size",
                               rows, size->r_rows, size->s_rows);
    }
    return rows;
}

static bool is_generated(const kj_folder *folder, const char *origin_column) {
    return kj_generator_of(kj_constant_cell(folder, origin_column)) != NULL;
}

static const char *data_of(kj_arena *arena, const kj_folder *folder) {
    if (folder->stand_in)
        return "stand-in data";
    if (is_generated(folder, "r_origin") || is_generated(folder, "s_origin"))
        return "synthetic data";
    const char *r = kj_folder_fact(folder, "spec", "r"), *s = kj_folder_fact(folder, "spec", "s");
    return r && s ? kj_arena_format(arena, "files: %s against %s", r, s) : "data of unknown origin";
}

static kj_basis basis_of(kj_arena *arena, const kj_claims *claims, const kj_collection *collection,
                         const char *sweep) {
    const kj_folder *folder = NULL;
    for (size_t i = 0; i < collection->count; i++) {
        if (strcmp(collection->sweeps[i].folder.name, sweep) != 0)
            continue;
        if (folder)
            return (kj_basis){NULL, "", "", "several sweeps have this name"};
        folder = &collection->sweeps[i].folder;
    }
    if (!folder)
        return (kj_basis){NULL, "", "", "the sweep is missing"};
    return (kj_basis){folder, scale_of(arena, claims, folder), data_of(arena, folder),
                      kj_results_differ(arena, folder) ? "the kernels' results differ" : NULL};
}

static kj_verdict compare_with_limits(const kj_claim *claim, kj_bounded number) {
    if (number.low > claim->above && number.high < claim->below)
        return KJ_HOLDS;
    if (number.high <= claim->above || number.low >= claim->below)
        return KJ_DOES_NOT_HOLD;
    return KJ_UNCLEAR;
}

static kj_ruling judge(kj_arena *arena, const kj_claim *claim, kj_basis basis) {
    kj_ruling ruling = {claim, basis, KJ_UNCLEAR, {NAN, NAN, NAN}, NAN, false, basis.obstacle};
    if (!basis.folder)
        return ruling;
    kj_claim_value measured = kj_measure_claim(arena, claim, basis.folder);
    ruling.number = measured.number;
    ruling.noise = measured.noise;
    ruling.widened = measured.widened;
    ruling.note = basis.obstacle ? basis.obstacle : measured.obstacle;
    if (ruling.note)
        return ruling;
    ruling.verdict = compare_with_limits(claim, measured.number);
    ruling.note = ruling.verdict == KJ_UNCLEAR ? "a limit lies within the interval" : "";
    return ruling;
}

static void heed_premise(kj_arena *arena, kj_ruling *ruling, const kj_ruling *premise) {
    if (!ruling->basis.folder || premise->verdict >= ruling->verdict)
        return;
    ruling->verdict = premise->verdict;
    ruling->note = kj_arena_format(arena, "its premise %s",
                                   premise->verdict == KJ_UNCLEAR ? "is unclear" : "does not hold");
}

bool kj_judge_claims(kj_arena *arena, const char *claims_path, const kj_collection *collection,
                     kj_rulings *rulings) {
    const kj_claims *claims = kj_claims_read(arena, claims_path);
    kj_ruling *items = claims ? kj_arena_allocate(arena, claims->count, sizeof *items) : NULL;
    if (!items)
        return false;
    *rulings = (kj_rulings){.items = items, .count = claims->count};
    for (size_t i = 0; i < claims->count; i++) {
        const kj_claim *claim = &claims->claims[i];
        bool same_sweep = i > 0 && strcmp(claim->sweep, claims->claims[i - 1].sweep) == 0;
        kj_basis basis =
            same_sweep ? items[i - 1].basis : basis_of(arena, claims, collection, claim->sweep);
        items[i] = judge(arena, claim, basis);
        if (claim->premise)
            heed_premise(arena, &items[i], &items[claim->premise - claims->claims]);
        rulings->tested += basis.folder != NULL;
    }
    return !arena->failed;
}
