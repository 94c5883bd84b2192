#include "harness/bench/measure/record_fields.h"

#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "base/number.h"

static const char IN_MEMORY[] = "the rows were in memory";

static const char OUTSIDE[] = "an outside tool runs without the buffer, and counts nothing";

typedef struct {
    kj_field *fields;
    size_t count;
    const char *reason; /* while this is set, new fields are null for this reason */
} field_list;

static kj_field *add_field(field_list *list, const char *name, kj_field_kind kind) {
    kj_field *field = &list->fields[list->count++];
    snprintf(field->name, sizeof field->name, "%s", name);
    field->kind = list->reason ? KJ_FIELD_NULL : kind;
    field->number = NAN;
    field->text[0] = '\0';
    field->reason = list->reason;
    return list->reason ? NULL : field;
}

static void add_count(field_list *list, const char *name, uint64_t count) {
    kj_field *field = add_field(list, name, KJ_FIELD_COUNT);
    if (field) {
        field->number = (double)count;
        kj_whole_write(count, field->text);
    }
}

static void add_real(field_list *list, const char *name, double number) {
    kj_field *field = add_field(list, name, KJ_FIELD_REAL);
    if (field) {
        field->number = number;
        kj_number_write(number, field->text);
    }
}

/* Digits past the clock's nanosecond are rounding noise. */
static void add_seconds(field_list *list, const char *name, double seconds) {
    add_real(list, name, round(seconds * 1e9) / 1e9);
}

static void add_text(field_list *list, const char *name, const char *text) {
    kj_field *field = add_field(list, name, KJ_FIELD_TEXT);
    if (field)
        snprintf(field->text, sizeof field->text, "%s", text);
}

static void add_hash(field_list *list, const char *name, uint64_t hash) {
    char text[KJ_HASH_TEXT_SIZE];
    add_text(list, name, kj_hash_text(hash, text));
}

static const char *unless_outside(const kj_record *record, const char *reason) {
    return record->outside ? OUTSIDE : reason;
}

static void add_problem(field_list *list, const kj_record *record) {
    add_text(list, "kernel", record->kernel);
    add_count(list, "k", record->k);
    add_count(list, "threads", (uint64_t)record->threads);
    list->reason = unless_outside(record, NULL);
    add_text(list, "isa", record->isa);
    list->reason = NULL;
    add_count(list, "r_rows", record->r.rows);
    add_count(list, "s_rows", record->s.rows);
    add_count(list, "r_nonzeros", record->r.nonzeros);
    add_count(list, "s_nonzeros", record->s.nonzeros);
    add_text(list, "r_origin", record->r.origin);
    add_text(list, "s_origin", record->s.origin);
    add_count(list, "stand_in", record->stand_in);
    list->reason = unless_outside(record, NULL);
    add_count(list, "r_blocks", record->r.blocks);
    add_count(list, "s_blocks", record->s.blocks);
}

static void add_storage(field_list *list, const kj_record *record) {
    list->reason = unless_outside(record, record->page_size ? NULL : IN_MEMORY);
    add_count(list, "page_size", record->page_size);
    add_count(list, "r_pages", record->r.pages);
    add_count(list, "s_pages", record->s.pages);
    add_count(list, "r_frames", record->r.frames);
    add_count(list, "s_frames", record->s.frames);
    add_count(list, "pages_read", record->pages_read);
    add_count(list, "seeks", record->seeks);
    add_text(list, "disk", record->disk);
    add_seconds(list, "io_modelled_s", record->io_modelled_s);
    add_seconds(list, "io_measured_s", record->io_measured_s);
    add_count(list, "direct", record->direct);
    list->reason = NULL;
}

static const char *index_bytes_reason(const kj_record *record) {
    return record->own_memory ? "the kernel allocates for itself, and only memory from "
                                "context->allocate can be counted"
                              : NULL;
}

static void add_costs(field_list *list, const kj_record *record) {
    list->reason = record->lacks_cpu_s ? "the outside tool did not state it" : NULL;
    add_seconds(list, "cpu_s", record->cpu_s);
    list->reason = NULL;
    add_seconds(list, "kernel_wall_s", record->kernel_wall_s);
    add_seconds(list, "wall_s", record->wall_s);
    list->reason = unless_outside(record, NULL);
    add_count(list, "multiply_adds", record->multiply_adds);
    add_count(list, "postings_indexed", record->postings_indexed);
    list->reason = unless_outside(record, index_bytes_reason(record));
    add_count(list, "index_bytes", record->index_bytes);
    list->reason = record->has_unpruned ? NULL : "it is counted only on request (count-unpruned)";
    add_count(list, "unpruned_multiply_adds", record->unpruned_multiply_adds);
    list->reason = record->peak_rss_bytes ? NULL : "/proc/self/status could not be read";
    add_count(list, "peak_rss_bytes", record->peak_rss_bytes);
    list->reason = NULL;
}

static void add_result(field_list *list, const kj_record *record) {
    list->reason = record->sampled < 1 ? "only a sample of R was run" : NULL;
    if (record->whole_command)
        list->reason = "a whole command keeps its answers";
    add_count(list, "neighbours", record->neighbours);
    list->reason = unless_outside(record, record->page_size ? list->reason : IN_MEMORY);
    add_hash(list, "result_hash", record->result_hash);
    list->reason = record->sample_rows ? NULL : "no sample of R was named";
    add_count(list, "sample_rows", record->sample_rows);
    add_hash(list, "sample_hash", record->sample_hash);
    list->reason = NULL;
    add_real(list, "sampled", record->sampled);
    add_text(list, "note", record->note);
}

static void add_kind_of_kernel(field_list *list, const kj_record *record) {
    add_count(list, "approximate", record->approximate);
    list->reason = record->has_recall
                       ? NULL
                       : "it is measured by sweep and compare, where a kernel is approximate";
    add_real(list, "recall", record->recall);
    list->reason = NULL;
    add_count(list, "outside", record->outside);
    list->reason = record->outside ? NULL : "only an outside tool states it";
    add_seconds(list, "build_s", record->build_s);
    add_seconds(list, "search_s", record->search_s);
    add_text(list, "tool_version", record->tool_version);
    list->reason = NULL;
}

/* A kernel or a user may choose a name that the record has already. */
static void add_named_count(field_list *list, const char *prefix, const char *name,
                            uint64_t count) {
    char unique[sizeof list->fields->name];
    bool taken = strcmp(name, "not_measured") == 0 || strcmp(name, "dataset") == 0 ||
                 strcmp(name, "batch") == 0;
    for (size_t i = 0; i < list->count; i++)
        taken |= strcmp(list->fields[i].name, name) == 0;
    snprintf(unique, sizeof unique, "%s%s", taken ? prefix : "", name);
    add_count(list, unique, count);
}

size_t kj_record_fields(const kj_record *record, kj_field fields[KJ_MAX_FIELDS]) {
    field_list list = {.fields = fields};
    add_problem(&list, record);
    add_storage(&list, record);
    add_costs(&list, record);
    add_result(&list, record);
    add_kind_of_kernel(&list, record);
    if (record->windowed)
        add_count(&list, "eligible_pairs", record->eligible_pairs);
    double estimate;
    if (kj_record_estimated_recall(record, &estimate))
        add_real(&list, "estimated_recall", round(estimate * 1e6) / 1e6);
    for (size_t i = 0; i < record->counter_count; i++)
        add_named_count(&list, "kernel_", record->counters[i].name, record->counters[i].count);
    for (size_t i = 0; i < record->event_count; i++) {
        const kj_event_count *event = &record->events[i];
        list.reason = *event->reason ? event->reason : NULL;
        add_named_count(&list, "event_", event->name, event->count);
    }
    return list.count;
}
