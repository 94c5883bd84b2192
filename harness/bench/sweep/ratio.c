#include "harness/bench/sweep/ratio.h"

#include <math.h>

#include "base/memory.h"

static bool paired_ratio(const kj_folder *folder, size_t point, size_t over, size_t under,
                         const char *column, kj_estimate *ratio, kj_error *error) {
    const size_t *above = NULL;
    const size_t *below = NULL;
    size_t above_count = kj_folder_rows(folder, point, over, &above);
    size_t below_count = kj_folder_rows(folder, point, under, &below);
    double *values = kj_allocate(2 * above_count, sizeof *values, error);
    if (!values)
        return false;
    size_t pairs = 0;
    for (size_t i = 0, j = 0; i < above_count; i++) {
        size_t repeat = folder->runs[above[i]].repeat;
        while (j < below_count && folder->runs[below[j]].repeat < repeat)
            j++;
        if (j == below_count || folder->runs[below[j]].repeat != repeat ||
            !folder->runs[above[i]].ok || !folder->runs[below[j]].ok)
            continue;
        values[pairs] = kj_folder_number(folder, above[i], column);
        values[above_count + pairs++] = kj_folder_number(folder, below[j], column);
    }
    bool ok = kj_estimate_paired_ratio(values, values + above_count, pairs, KJ_USUAL_CONFIDENCE,
                                       ratio, error);
    free(values);
    return ok;
}

bool kj_folder_ratio(const kj_folder *folder, size_t point, size_t over, size_t under,
                     const char *column, kj_estimate *ratio, kj_error *error) {
    if (!paired_ratio(folder, point, over, under, column, ratio, error))
        return false;
    bool direct = ratio->count > 0 || folder->batch == 1;
    for (size_t third = 0; !direct && third < folder->kernel_count; third++) {
        kj_estimate first;
        kj_estimate second;
        if (!paired_ratio(folder, point, over, third, column, &first, error) ||
            !paired_ratio(folder, point, third, under, column, &second, error))
            return false;
        /* A third kernel with a value of 0 says nothing of the other two. */
        if (KJ_MIN(first.count, second.count) > ratio->count &&
            !isnan(first.median * second.median))
            *ratio = kj_estimate_product(first, second);
    }
    return true;
}
