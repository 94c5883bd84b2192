#include "harness/engine/join/record.h"

#include <stdarg.h>
#include <string.h>

static const uint64_t *counter_named(const kj_record *record, const char *name) {
    for (size_t i = 0; i < record->counter_count; i++)
        if (strcmp(record->counters[i].name, name) == 0)
            return &record->counters[i].count;
    return NULL;
}

bool kj_record_estimated_recall(const kj_record *record, double *recall) {
    const uint64_t *places = counter_named(record, "estimated_places");
    const uint64_t *misses = counter_named(record, "estimated_misses");
    if (!places || !misses)
        return false;
    *recall = *places > 0 ? 1 - (double)*misses / (double)*places : 1;
    return true;
}

void kj_record_note(kj_record *record, const char *format, ...) {
    size_t used = strlen(record->note);
    if (used + 2 >= sizeof record->note)
        return;
    if (used > 0)
        record->note[used++] = ' ';
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(record->note + used, sizeof record->note - used, format, arguments);
    va_end(arguments);
}
