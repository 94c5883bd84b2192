#include "harness/bench/sweep/audit.h"

#include <string.h>

#include "base/memory.h"

size_t kj_folder_result_group(const kj_folder *folder, size_t point) {
    size_t group = 0;
    for (size_t i = 0; i < folder->axis_count; i++)
        if (folder->axes[i].changes_result)
            group += kj_axis_index(&folder->axes[i], point) * folder->axes[i].stride;
    return group;
}

/* Holds each row that has a hash in `column` to the first such row of its group. */
static void compare_hashes(const kj_folder *folder, const char *column, size_t *first_of_group,
                           kj_agreement *agreements) {
    size_t at = kj_csv_column(&folder->csv, column);
    for (size_t group = 0; group < folder->point_count; group++)
        first_of_group[group] = KJ_NO_ROW;
    for (size_t row = 0; row < folder->csv.row_count; row++) {
        const char *hash = kj_csv_cell(&folder->csv, row, at);
        if (!folder->runs[row].ok || !*hash || folder->approximate[folder->runs[row].kernel])
            continue;
        size_t *first = &first_of_group[kj_folder_result_group(folder, folder->runs[row].point)];
        if (*first == KJ_NO_ROW) {
            *first = row;
            continue;
        }
        agreements[row].checked = agreements[*first].checked = true;
        if (strcmp(hash, kj_csv_cell(&folder->csv, *first, at)) != 0)
            agreements[row].differs_from = *first;
    }
}

kj_agreement *kj_folder_agreements(const kj_folder *folder, kj_error *error) {
    size_t *first_of_group = kj_allocate(folder->point_count, sizeof *first_of_group, error);
    kj_agreement *agreements =
        first_of_group ? kj_allocate(folder->csv.row_count, sizeof *agreements, error) : NULL;
    if (agreements) {
        for (size_t row = 0; row < folder->csv.row_count; row++)
            agreements[row].differs_from = KJ_NO_ROW;
        compare_hashes(folder, "sample_hash", first_of_group, agreements);
        compare_hashes(folder, "result_hash", first_of_group, agreements);
        for (size_t row = 0; row < folder->csv.row_count; row++) {
            bool missed_truth = strcmp(kj_folder_cell(folder, row, "verdict"), KJ_NOT_EXACT) == 0;
            agreements[row].differs = missed_truth || agreements[row].differs_from != KJ_NO_ROW;
            agreements[row].checked |= missed_truth || *kj_folder_cell(folder, row, "recall");
        }
    }
    free(first_of_group);
    return agreements;
}

size_t kj_count_equal(const json_t *array, const json_t *value) {
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(array); i++)
        count += json_equal(json_array_get(array, i), value) != 0;
    return count;
}

static bool differ(const json_t *a, const json_t *b, const char *group, const char *key) {
    a = json_object_get(a, group);
    b = json_object_get(b, group);
    if (key) {
        a = json_object_get(a, key);
        b = json_object_get(b, key);
    }
    return (a || b) && !json_equal(a, b);
}

unsigned kj_provenance_differences(const json_t *a, const json_t *b) {
    static const struct {
        const char *group, *key;
        kj_difference difference;
    } parts[] = {
        {"spec", NULL, KJ_DIFFERENT_SPEC},          {"axes", NULL, KJ_DIFFERENT_SPEC},
        {"kernels", NULL, KJ_DIFFERENT_SPEC},       {"inputs", NULL, KJ_DIFFERENT_INPUTS},
        {"program", "hash", KJ_DIFFERENT_PROGRAM},  {"plugins", NULL, KJ_DIFFERENT_PLUGINS},
        {"machine", "cpu", KJ_DIFFERENT_MACHINE},   {"machine", "cores", KJ_DIFFERENT_MACHINE},
        {"machine", "isa", KJ_DIFFERENT_MACHINE},   {"shard", NULL, KJ_DIFFERENT_SHARD},
        {"machine", "openmp", KJ_DIFFERENT_OPENMP},
    };
    unsigned differences = 0;
    for (size_t i = 0; i < KJ_COUNT_OF(parts); i++)
        if (differ(a, b, parts[i].group, parts[i].key))
            differences |= parts[i].difference;
    return differences;
}

const char *kj_differences_text(unsigned differences, char *text, size_t size) {
    static const char *const names[] = {"spec",    "inputs", "program",         "plug-ins",
                                        "machine", "shard",  "OpenMP variables"};
    text[0] = '\0';
    for (size_t i = 0; i < KJ_COUNT_OF(names); i++) {
        size_t used = strlen(text);
        if (differences >> i & 1)
            snprintf(text + used, size - used, "%s%s", used ? ", " : "", names[i]);
    }
    return text;
}
