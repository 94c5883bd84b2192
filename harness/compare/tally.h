/* What one kernel's runs measured: times, work counts, its own counters and PAPI's events. */
#ifndef KJ_COMPARE_TALLY_H
#define KJ_COMPARE_TALLY_H

#include "harness/measure/record.h"

typedef struct {
    char name[KJ_EVENT_NAME_SIZE];
    char reason[KJ_REASON_SIZE]; /* why a run had no value, or empty */
    double *values;              /* one for each run that had one */
    size_t count, capacity;
} kj_series;

/* Start from a zeroed one. */
typedef struct {
    kj_record last;
    kj_series series[5 + KJ_MAX_COUNTERS + KJ_MAX_EVENTS];
    size_t series_count;
} kj_tally;

/* Every record must come from the same kernel and settings. */
bool kj_tally_add(kj_tally *tally, const kj_record *record, kj_error *error);

/* NULL if there is none of that name. */
kj_series *kj_tally_find(kj_tally *tally, const char *name);

void kj_tally_free(kj_tally *tally);

#endif
