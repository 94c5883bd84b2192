#include "harness/bench/measure/record_fields.h"

#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "base/number.h"

/* It starts out null, and stays so if there is a reason. */
static void start_field(kj_field *field, const char *prefix, const char *name, const char *reason) {
    snprintf(field->name, sizeof field->name, "%s%s", prefix, name);
    field->kind = KJ_FIELD_NULL;
    field->number = NAN;
    field->text[0] = '\0';
    field->reason = reason;
    field->column = NULL;
}

static void set_count(kj_field *field, uint64_t count) {
    field->kind = KJ_FIELD_COUNT;
    field->number = (double)count;
    kj_whole_write(count, field->text);
}

static void set_real(kj_field *field, double number) {
    field->kind = KJ_FIELD_REAL;
    field->number = number;
    kj_number_write(number, field->text);
}

static void set_text(kj_field *field, const char *text) {
    field->kind = KJ_FIELD_TEXT;
    snprintf(field->text, sizeof field->text, "%s", text);
}

static void read_column(kj_field *field, const kj_record *record, const kj_record_column *column) {
    char hash[KJ_HASH_TEXT_SIZE];
    start_field(field, "", column->name, column->why_empty ? column->why_empty(record) : NULL);
    field->column = column;
    if (field->reason)
        return;
    switch (column->type) {
    case KJ_COLUMN_COUNT:
    case KJ_COLUMN_BYTES:
        set_count(field, kj_record_whole(record, column));
        break;
    case KJ_COLUMN_HASH:
        set_text(field, kj_hash_text(kj_record_whole(record, column), hash));
        break;
    case KJ_COLUMN_SECONDS: /* digits past the clock's nanosecond are rounding noise */
        set_real(field, round(kj_record_real(record, column) * 1e9) / 1e9);
        break;
    case KJ_COLUMN_SHARE:
        set_real(field, kj_record_real(record, column));
        break;
    case KJ_COLUMN_TEXT:
        set_text(field, kj_record_text(record, column));
        break;
    }
}

/* A kernel or a user may choose a name that the record has already. It then gets the prefix. */
static void add_count(kj_field *fields, size_t *used, const char *prefix, const char *name,
                      uint64_t count, const char *reason) {
    bool taken = strcmp(name, "not_measured") == 0 || strcmp(name, "dataset") == 0 ||
                 strcmp(name, "batch") == 0;
    for (size_t i = 0; i < *used; i++)
        taken |= strcmp(fields[i].name, name) == 0;
    kj_field *field = &fields[(*used)++];
    start_field(field, taken ? prefix : "", name, reason);
    if (!reason)
        set_count(field, count);
}

size_t kj_record_fields(const kj_record *record, kj_field fields[KJ_MAX_FIELDS]) {
    size_t used = 0;
    for (const kj_record_column *column = kj_record_columns; column->name; column++)
        if (!column->applies || column->applies(record))
            read_column(&fields[used++], record, column);
    for (size_t i = 0; i < record->counter_count; i++)
        add_count(fields, &used, "kernel_", record->counters[i].name, record->counters[i].count,
                  NULL);
    for (size_t i = 0; i < record->event_count; i++) {
        const kj_event_count *event = &record->events[i];
        add_count(fields, &used, "event_", event->name, event->count,
                  *event->reason ? event->reason : NULL);
    }
    return used;
}
