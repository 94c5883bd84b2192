/* How the machine's speed changed between the batches of a sweep that has grown.
 *
 * To cancel that in a figure, each time is divided by that of the kernel which ran in every call,
 * and multiplied by that kernel's median. */
#include <math.h>
#include <string.h>

#include "harness/bench/report/private.h"
#include "harness/bench/sweep/schedule.h"

kj_drift kj_drift_at(kj_arena *arena, const kj_folder *folder, size_t point, const char *column) {
    kj_drift drift = {NAN, NAN};
    size_t anchor = kj_folder_anchor(folder, point);
    const size_t *rows = NULL;
    size_t count = anchor < folder->kernel_count ? kj_folder_rows(folder, point, anchor, &rows) : 0;
    double *values = kj_arena_allocate(arena, count, sizeof *values);
    double first = NAN;
    for (size_t i = 0; values && i < count;) { /* later batches have higher repeats */
        size_t batch = folder->runs[rows[i]].batch, taken = 0;
        for (; i < count && folder->runs[rows[i]].batch == batch; i++) {
            values[taken] = kj_folder_number(folder, rows[i], column);
            taken += values[taken] > 0;
        }
        double median = kj_median(values, taken);
        drift = (kj_drift){fmin(drift.least, median / first), fmax(drift.most, median / first)};
        first = isnan(first) ? median : first;
    }
    return drift;
}

static bool mixes_batches(const kj_slice *slice) {
    size_t seen = 0;
    for (size_t row = 0; row < slice->folder->csv.row_count; row++) {
        const kj_folder_run *run = &slice->folder->runs[row];
        if (!run->ok || !kj_slice_holds(slice, run->point))
            continue;
        if (seen && run->batch != seen)
            return true;
        seen = run->batch;
    }
    return false;
}

const char *kj_drift_note(kj_arena *arena, const kj_slice *slice) {
    if (!mixes_batches(slice))
        return "";
    const char *column = KJ_WALL_TIME;
    kj_drift all = {NAN, NAN};
    for (size_t point = 0; point < slice->folder->point_count; point++) {
        if (!kj_slice_holds(slice, point))
            continue;
        kj_drift here = kj_drift_at(arena, slice->folder, point, column);
        all = (kj_drift){fmin(all.least, here.least), fmax(all.most, here.most)};
    }
    if (isnan(all.least))
        return "The runs come from several batches, whose drift was not measured.";
    const char *least = kj_arena_format(arena, "%.2f", all.least);
    const char *most = kj_arena_format(arena, "%.2f", all.most);
    bool one = strcmp(least, most) == 0;
    return kj_arena_format(arena,
                           "The runs come from several batches; the kernel that ran again took "
                           "%s%s%s times as long as at first.",
                           least, one ? "" : " to ", one ? "" : most);
}

/* In a quotient of two times, the drift has cancelled already. */
static bool drifts(const kj_folder *folder, const char *name) {
    kj_quotient quotient;
    return kj_folder_quotient(folder, name, &quotient)
               ? kj_is_computing_time(quotient.over) != kj_is_computing_time(quotient.under)
               : kj_is_computing_time(name);
}

kj_estimate kj_series_without_drift(kj_arena *arena, kj_series series, const char *column) {
    const kj_folder *folder = series.folder;
    if (folder->batch == 1 || !drifts(folder, column))
        return kj_series_estimate(arena, series, column);
    kj_series anchor = {folder, series.point, kj_folder_anchor(folder, series.point)};
    if (anchor.kernel == folder->kernel_count || anchor.kernel == series.kernel)
        return kj_series_estimate(arena, series, column);
    double level = kj_series_estimate(arena, anchor, column).median;
    kj_estimate ratio = kj_series_ratio(arena, series, anchor, column);
    if (ratio.count == 0)
        return kj_series_estimate(arena, series, column);
    return kj_estimate_product(kj_estimate_constant(level, ratio.count), ratio);
}
