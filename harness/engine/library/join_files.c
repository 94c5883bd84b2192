/* The join of files, which brings in the readers and their libraries. */
#include "datagen/optional.h"
#include "harness/engine/library/private.h"

#ifdef KJ_WITHOUT_XXHASH
knnjoin_status knnjoin_join_files(knnjoin *handle, const char *r_path, const char *s_path,
                                  knnjoin_callback callback, void *user) {
    (void)r_path, (void)s_path, (void)callback, (void)user;
    return handle ? kj_conclude(handle, kj_fail_usage(&handle->error,
                                                      KJ_LACKS("a join of files", "libxxhash-dev")))
                  : KNNJOIN_BAD_CALL;
}
#else
knnjoin_status knnjoin_join_files(knnjoin *handle, const char *r_path, const char *s_path,
                                  knnjoin_callback callback, void *user) {
    if (!kj_begin(handle))
        return KNNJOIN_BAD_CALL;
    kj_error *error = &handle->error;
    if (!r_path || !s_path || !callback)
        return kj_conclude(handle, kj_fail_usage(error, "a path or the callback is NULL"));
    kj_delivery to = {.callback = callback, .user = user};
    kj_result_sink results = kj_delivery_sink(&to);
    kj_pair_request request = kj_join_inputs(&handle->settings, r_path, s_path);
    kj_join_settings settings = handle->settings.join;
    kj_join_hold_inputs(&settings, &request);
    kj_dataset *r = NULL;
    kj_dataset *s = NULL;
    bool ok = kj_dataset_open_pair(&request, &r, &s, error);
    if (ok) {
        ok = kj_join_datasets(r, s, &settings, &results, &handle->record, error);
        kj_dataset_close(r);
        kj_dataset_close(s);
    }
    return kj_conclude_join(handle, &to, ok);
}
#endif
