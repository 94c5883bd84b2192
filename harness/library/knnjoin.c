#include "harness/library/knnjoin.h"

#include <string.h>

#include "build_facts.h"
#include "harness/join/join.h"
#include "harness/library/csr_rows.h"
#include "kernels/base/memory.h"

struct knnjoin {
    kj_join_settings settings;
    kj_preparation preparation;
    char *temporary_folder; /* NULL for the system's */
    kj_error error;         /* of the last call */
};

/* Hands results to the caller. The public type is its own, so that the inner one may change. */
typedef struct {
    knnjoin_callback callback;
    void *user;
    knnjoin_neighbour *neighbours;
    size_t capacity;
    bool stopped; /* by the callback */
} delivery;

static bool deliver(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                    kj_error *error) {
    delivery *to = self;
    if (!kj_reserve(&to->neighbours, &to->capacity, count, sizeof *to->neighbours, error))
        return false;
    for (size_t i = 0; i < count; i++)
        to->neighbours[i] = (knnjoin_neighbour){neighbours[i].score, neighbours[i].id};
    to->stopped = to->callback(to->user, r, to->neighbours, count) != 0;
    return !to->stopped || kj_fail(error, "the callback stopped the join");
}

static knnjoin_status conclude(knnjoin *handle, bool ok) {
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

static knnjoin_status conclude_join(knnjoin *handle, delivery *to, bool ok) {
    free(to->neighbours);
    return to->stopped ? KNNJOIN_STOPPED : conclude(handle, ok);
}

knnjoin *knnjoin_create(void) {
    kj_error error;
    knnjoin *handle = kj_allocate(1, sizeof *handle, &error);
    if (handle) {
        handle->settings = kj_join_defaults();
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
                                       "threads", "buffer", "r-share"};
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
    handle->temporary_folder = folder;
    return true;
}

knnjoin_status knnjoin_set(knnjoin *handle, const char *key, const char *value) {
    return handle ? conclude(handle, set(handle, key, value, &handle->error)) : KNNJOIN_BAD_CALL;
}

knnjoin_status knnjoin_join_csr(knnjoin *handle, const knnjoin_csr *r, const knnjoin_csr *s,
                                knnjoin_callback callback, void *user) {
    if (!handle)
        return KNNJOIN_BAD_CALL;
    kj_error *error = &handle->error;
    if (!callback)
        return conclude(handle, kj_fail_usage(error, "the callback is NULL"));
    delivery to = {.callback = callback, .user = user};
    kj_csr_rows outer = {0};
    kj_csr_rows inner = {0};
    const kj_csr_rows *s_rows = s == r ? &outer : &inner;
    bool ok =
        kj_csr_rows_load(&outer, r, "R", handle->preparation, error) &&
        (s == r || kj_csr_rows_load(&inner, s, "S", handle->preparation, error)) &&
        kj_join_rows((kj_block){outer.rows, outer.count}, (kj_block){s_rows->rows, s_rows->count},
                     &handle->settings, &(kj_result_sink){deliver, &to}, NULL, error);
    kj_csr_rows_release(&outer);
    kj_csr_rows_release(&inner);
    return conclude_join(handle, &to, ok);
}

knnjoin_status knnjoin_join_files(knnjoin *handle, const char *r_path, const char *s_path,
                                  knnjoin_callback callback, void *user) {
    if (!handle)
        return KNNJOIN_BAD_CALL;
    kj_error *error = &handle->error;
    if (!r_path || !s_path || !callback)
        return conclude(handle, kj_fail_usage(error, "a path or the callback is NULL"));
    delivery to = {.callback = callback, .user = user};
    kj_pair_request request = {.r_path = r_path,
                               .s_path = s_path,
                               .preparation = handle->preparation,
                               .temporary_folder = handle->temporary_folder};
    kj_dataset *r = NULL;
    kj_dataset *s = NULL;
    bool ok = kj_dataset_open_pair(&request, &r, &s, error);
    if (ok) {
        ok =
            kj_join_datasets(r, s, &handle->settings, &(kj_result_sink){deliver, &to}, NULL, error);
        kj_dataset_close(r);
        kj_dataset_close(s);
    }
    return conclude_join(handle, &to, ok);
}

const char *knnjoin_message(const knnjoin *handle) {
    return handle ? handle->error.message : "the handle is NULL";
}

const char *knnjoin_version(void) {
    return KJ_BUILD_VERSION;
}
