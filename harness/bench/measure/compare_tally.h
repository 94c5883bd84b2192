/* What one kernel's runs measured: times, work counts, its own counters and PAPI's events. */
#ifndef KJ_MEASURE_COMPARE_TALLY_H
#define KJ_MEASURE_COMPARE_TALLY_H

#include "harness/bench/measure/record_fields.h"

typedef struct {
    char name[KJ_EVENT_NAME_SIZE + 8];
    char reason[KJ_REASON_SIZE]; /* why a run had no value, or empty */
    double *values;              /* one for each run that had one */
    size_t count, capacity;
} kj_compare_series;

/* Start from a zeroed one. */
typedef struct {
    kj_record last;
    kj_compare_series series[KJ_MAX_FIELDS];
    size_t series_count;
} kj_compare_tally;

/* Every record must come from the same kernel and settings. */
bool kj_compare_tally_add(kj_compare_tally *tally, const kj_record *record, kj_error *error);

/* NULL if there is none of that name. */
kj_compare_series *kj_compare_tally_find(kj_compare_tally *tally, const char *name);

void kj_compare_tally_free(kj_compare_tally *tally);

#endif
