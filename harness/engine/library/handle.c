#include "harness/engine/library/handle.h"

#include <string.h>

#include "base/memory.h"
#include "build_facts.h"

static bool deliver(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                    kj_error *error) {
    kj_delivery *to = self;
    if (!kj_reserve(&to->neighbours, &to->capacity, count, sizeof *to->neighbours, error))
        return false;
    for (size_t i = 0; i < count; i++)
        to->neighbours[i] = (knnjoin_neighbour){neighbours[i].score, neighbours[i].id};
    to->stopped = to->callback(to->user, r, to->neighbours, count) != 0;
    return !to->stopped || kj_fail(error, "the callback stopped the join");
}

kj_result_sink kj_delivery_sink(kj_delivery *to) {
    return (kj_result_sink){deliver, to};
}

bool kj_begin(knnjoin *handle) {
    if (handle)
        handle->record.note[0] = '\0';
    return handle != NULL;
}

knnjoin_status kj_conclude(knnjoin *handle, bool ok) {
    if (ok) {
        handle->error.message[0] = '\0';
        return KNNJOIN_OK;
    }
    switch (handle->error.kind) {
    case KJ_ERROR_USAGE:
        return KNNJOIN_BAD_CALL;
    case KJ_ERROR_SYSTEM:
        return KNNJOIN_SYSTEM_ERROR;
    case KJ_ERROR_MEMORY:
        return KNNJOIN_NO_MEMORY;
    default:
        return KNNJOIN_BAD_DATA;
    }
}

knnjoin_status kj_conclude_join(knnjoin *handle, kj_delivery *to, bool ok) {
    free(to->neighbours);
    bool asked = atomic_exchange(&handle->watch.stop, false);
    atomic_store(&handle->watch.done, 0);
    return to->stopped || (asked && !ok) ? KNNJOIN_STOPPED : kj_conclude(handle, ok);
}

knnjoin *knnjoin_create(void) {
    kj_error error;
    knnjoin *handle = kj_allocate(1, sizeof *handle, &error);
    if (handle) {
        handle->settings = kj_join_defaults();
        handle->settings.watch = &handle->watch;
        handle->preparation = KJ_PREPARATION_DEFAULT;
    }
    return handle;
}

void knnjoin_destroy(knnjoin *handle) {
    if (handle)
        free(handle->temporary_folder);
    free(handle);
}

/* The join's other settings serve measurement, which the library does not offer. */
static bool is_offered_setting(const char *key) {
    static const char *const keys[] = {"k",       "kernel", "min-score", "exclude-self",
                                       "threads", "buffer", "r-share",   "precursor-window"};
    for (size_t i = 0; i < KJ_COUNT_OF(keys); i++)
        if (strcmp(key, keys[i]) == 0)
            return true;
    return false;
}

static bool set(knnjoin *handle, const char *key, const char *value, kj_error *error) {
    if (!key || !value)
        return kj_fail_usage(error, "the key or the value is NULL");
    if (is_offered_setting(key))
        return kj_join_set(&handle->settings, key, value, error);
    if (kj_preparation_has_key(key))
        return kj_preparation_set(&handle->preparation, key, value, error);
    if (strcmp(key, "temp-dir") != 0)
        return kj_fail_usage(error, "no setting is named '%s'", key);
    char *folder = kj_format(error, "%s", value);
    if (!folder)
        return false;
    free(handle->temporary_folder);
    handle->settings.temporary_folder = handle->temporary_folder = folder;
    return true;
}

knnjoin_status knnjoin_set(knnjoin *handle, const char *key, const char *value) {
    return handle ? kj_conclude(handle, set(handle, key, value, &handle->error)) : KNNJOIN_BAD_CALL;
}

void knnjoin_stop(knnjoin *handle) {
    if (handle)
        atomic_store(&handle->watch.stop, true);
}

double knnjoin_progress(const knnjoin *handle) {
    return handle ? atomic_load(&handle->watch.done) : 0;
}

size_t knnjoin_s_rows(const knnjoin *handle) {
    return handle ? handle->record.s.rows : 0;
}

const char *knnjoin_notes(const knnjoin *handle) {
    return handle ? handle->record.note : "";
}

const char *knnjoin_message(const knnjoin *handle) {
    return handle ? handle->error.message : "the handle is NULL";
}

const char *knnjoin_version(void) {
    return KJ_BUILD_VERSION;
}
