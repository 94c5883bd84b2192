#include "harness/bench/report/captions.h"

#include <math.h>
#include <string.h>

#include "harness/bench/measure/outcome.h"
#include "harness/bench/report/drift.h"
#include "harness/bench/sweep/schedule.h"

const char *kj_modelled_io_note(kj_arena *arena, const kj_folder *folder) {
    const char *disk = kj_constant_cell(folder, "disk");
    return kj_arena_format(arena, "Modelled I/O is computed from pages and seeks%s%s.",
                           disk ? " with the disk model " : "", disk ? disk : "");
}

const char *kj_measured_io_note(const kj_folder *folder) {
    const char *direct = kj_constant_cell(folder, "direct");
    if (!direct)
        return "Measured I/O is the time spent in reads.";
    return strcmp(direct, "0") == 0
               ? "Measured I/O is the time spent in reads, which the system's cache may serve."
               : "Measured I/O is the time spent in reads that bypass the system's cache.";
}

/* Over the series that a view shows. */
typedef struct {
    size_t fewest_runs, most_runs;  /* of those that have any */
    double least_share, most_share; /* of those that were sampled */
    size_t failed, declined, runs_left;
    bool outside, inexact;
} tally;

static void count_series(kj_arena *arena, kj_series series, tally *seen) {
    size_t runs = kj_series_runs(series);
    double share = kj_series_share(series);
    if (runs > 0) {
        seen->fewest_runs = KJ_MIN(seen->fewest_runs, runs);
        seen->most_runs = KJ_MAX(seen->most_runs, runs);
    }
    if (share < 1) {
        seen->least_share = fmin(seen->least_share, share);
        seen->most_share = fmax(seen->most_share, share);
    }
    const char *failure = kj_series_failure(series);
    bool declined = failure && strcmp(failure, kj_run_status_name(KJ_RUN_DECLINED)) == 0;
    seen->declined += declined;
    seen->failed += failure && !declined;
    seen->outside |= series.folder->outside[series.kernel];
    seen->inexact |= kj_series_estimate(arena, series, KJ_RECALL).minimum < KJ_FULL_RECALL;
    seen->runs_left += kj_folder_runs_left(series.folder, series.point, series.kernel);
}

static tally count_view(kj_arena *arena, const kj_view *view) {
    tally seen = {.fewest_runs = SIZE_MAX, .least_share = 1};
    for (size_t point = 0; point < view->folder->point_count; point++) {
        if (!kj_slice_holds(&view->slice, point))
            continue;
        for (size_t i = 0; i < view->kernel_count; i++)
            count_series(arena, (kj_series){view->folder, point, view->kernels[i]}, &seen);
        if (view->is_ratio)
            count_series(arena, (kj_series){view->folder, point, view->denominator}, &seen);
    }
    return seen;
}

static void add_range_note(kj_text *text, const kj_view *view, const tally *seen) {
    if (seen->most_runs > 1) {
        kj_text_add(text, "Medians of ");
        if (seen->fewest_runs < seen->most_runs)
            kj_text_add(text, "%zu to ", seen->fewest_runs);
        kj_text_add(text, "%zu %s%s. ", seen->most_runs, view->is_ratio ? "paired ratios" : "runs",
                    view->up ? "" : "; whiskers span the least to the greatest");
    }
    if (seen->fewest_runs == 1)
        kj_text_add(text, "%s: one run, so the range is unknown. ",
                    view->up                ? "Values with ?"
                    : view->kind == KJ_BARS ? "Hollow bars"
                                            : "Hollow marks");
}

static void add_kernel_notes(kj_text *text, const kj_view *view, const tally *seen) {
    if (seen->outside)
        kj_text_add(text,
                    "An outside tool runs without the buffer, with both matrices in memory. ");
    if (view->has_front)
        kj_text_add(text,
                    "Lines join kernels that differ only in their parameters. No kernel beats "
                    "one on the front in both recall and cost. ");
    else if (seen->inexact)
        kj_text_add(text, "%s recall under 99.9%%. ",
                    view->kind == KJ_BARS ? "A percentage is a" : "Inexact:");
    const char *drift = kj_drift_note(text->arena, &view->slice);
    if (*drift)
        kj_text_add(text, "%s Times are scaled to cancel the drift that was measured. ", drift);
}

static void add_sample_note(kj_text *text, const kj_view *view, const tally *seen) {
    if (seen->least_share == 1)
        return;
    const char *least = kj_arena_format(text->arena, "%.2g%%", fmin(100 * seen->least_share, 99));
    const char *most = kj_arena_format(text->arena, "%.2g%%", fmin(100 * seen->most_share, 99));
    bool one = strcmp(least, most) == 0;
    kj_text_add(text, "%s: sampled (%s%s%s of R was run), with kernel time and work scaled up. ",
                view->up                ? "Values with ~"
                : view->kind == KJ_BARS ? "Hollow bars with ~"
                                        : "Hollow marks with ~",
                least, one ? "" : " to ", one ? "" : most);
}

const char *kj_view_notes(kj_arena *arena, const kj_view *view) {
    const kj_folder *folder = view->folder;
    tally seen = count_view(arena, view);
    kj_text text = {.arena = arena};
    if (view->caption)
        kj_text_add(&text, "%s ", view->caption);
    add_range_note(&text, view, &seen);
    add_sample_note(&text, view, &seen);
    add_kernel_notes(&text, view, &seen);
    for (size_t i = 0; i < view->columns.count; i++) {
        const char *column = view->columns.items[i];
        const char *reason = kj_folder_fact(folder, "not_measured", column);
        if (reason && !kj_column_has_numbers(folder, column))
            kj_text_add(&text, "%s was not measured: %s. ", column, reason);
        else if (strcmp(column, "io_modelled_s") == 0)
            kj_text_add(&text, "%s ", kj_modelled_io_note(arena, folder));
        else if (strcmp(column, "io_measured_s") == 0)
            kj_text_add(&text, "%s ", kj_measured_io_note(folder));
    }
    if (seen.failed > 0)
        kj_text_add(&text, "Failed runs, left out: %zu. ", seen.failed);
    if (seen.declined > 0)
        kj_text_add(&text, "Runs that a tool declined: %zu. ", seen.declined);
    if (seen.runs_left > 0)
        kj_text_add(&text, "The sweep is unfinished; runs to come: %zu. ", seen.runs_left);
    const char *cpu = kj_folder_fact(folder, "machine", "cpu");
    if (cpu)
        kj_text_add(&text, "Machine: %s.", cpu);
    return kj_text_string(&text);
}
