#include "harness/bench/measure/compare_tally.h"

#include <string.h>

#include "base/memory.h"

kj_compare_series *kj_compare_tally_find(kj_compare_tally *tally, const char *name) {
    for (size_t i = 0; i < tally->series_count; i++)
        if (strcmp(tally->series[i].name, name) == 0)
            return &tally->series[i];
    return NULL;
}

static bool add(kj_compare_tally *tally, const char *name, double value, const char *reason,
                kj_error *error) {
    kj_compare_series *series = kj_compare_tally_find(tally, name);
    if (!series) {
        if (tally->series_count == KJ_COUNT_OF(tally->series))
            return kj_fail(error, "runs of one kernel have different counters");
        series = &tally->series[tally->series_count++];
        snprintf(series->name, sizeof series->name, "%s", name);
    }
    if (reason && *reason) {
        snprintf(series->reason, sizeof series->reason, "%s", reason);
        return true;
    }
    if (!kj_reserve(&series->values, &series->capacity, series->count + 1, sizeof(double), error))
        return false;
    series->values[series->count++] = value;
    return true;
}

/* Those that say nothing about this kind of kernel are left out. */
static bool is_compared(const kj_field *field) {
    const kj_record_column *column = field->column;
    return !column || column->traits & KJ_TRAIT_COMPARED ||
           (column->traits & KJ_TRAIT_COMPARED_IF_MEASURED && !field->reason);
}

bool kj_compare_tally_add(kj_compare_tally *tally, const kj_record *record, kj_error *error) {
    tally->last = *record;
    kj_field *fields = kj_allocate(KJ_MAX_FIELDS, sizeof *fields, error);
    size_t count = fields ? kj_record_fields(record, fields) : 0;
    bool ok = fields != NULL;
    for (size_t i = 0; ok && i < count; i++)
        if (is_compared(&fields[i]))
            ok = add(tally, fields[i].name, fields[i].number, fields[i].reason, error);
    free(fields);
    return ok;
}

void kj_compare_tally_free(kj_compare_tally *tally) {
    for (size_t i = 0; i < tally->series_count; i++)
        free(tally->series[i].values);
    tally->series_count = 0;
}
