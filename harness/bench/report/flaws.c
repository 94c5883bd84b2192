#include "harness/bench/report/flaws.h"

#include "harness/bench/sweep/audit.h"

const char **kj_find_flaws(kj_arena *arena, const kj_folder *folder) {
    size_t kernels = folder->kernel_count, count = folder->point_count * kernels;
    const bool *wrong = kj_arena_adopt(arena, kj_folder_wrong_runs(folder, arena->error));
    const char **flaws = kj_arena_allocate(arena, count, sizeof *flaws);
    if (!wrong || !flaws)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        kj_series series = {folder, i / kernels, i % kernels};
        flaws[i] = kj_series_failure(series);
        if (!flaws[i] && !*kj_series_cell(series, "status"))
            flaws[i] = KJ_FLAW_NOT_RUN;
    }
    for (size_t row = 0; row < folder->csv.row_count; row++)
        if (wrong[row])
            flaws[folder->runs[row].point * kernels + folder->runs[row].kernel] = KJ_FLAW_DIFFERS;
    return flaws;
}

bool kj_results_differ(kj_arena *arena, const kj_folder *folder) {
    const kj_agreement *agreements =
        kj_arena_adopt(arena, kj_folder_agreements(folder, arena->error));
    for (size_t row = 0; agreements && row < folder->csv.row_count; row++)
        if (agreements[row].differs)
            return true;
    return false;
}
