/* The join of arrays, which needs no library but libc and OpenMP. */
#include "harness/engine/library/csr_rows.h"
#include "harness/engine/library/handle.h"

knnjoin_status knnjoin_join_csr_window(knnjoin *handle, const knnjoin_csr *r,
                                       const double *r_precursors, const knnjoin_csr *s,
                                       const double *s_precursors, knnjoin_callback callback,
                                       void *user) {
    if (!handle)
        return KNNJOIN_BAD_CALL;
    kj_error *error = &handle->error;
    if (!callback)
        return kj_conclude(handle, kj_fail_usage(error, "the callback is NULL"));
    kj_delivery to = {.callback = callback, .user = user};
    kj_result_sink results = kj_delivery_sink(&to);
    kj_csr_rows outer = {0};
    kj_csr_rows inner = {0};
    const kj_csr_rows *s_rows = s == r ? &outer : &inner;
    bool ok = kj_csr_rows_load(&outer, r, "R", handle->preparation, error) &&
              (s == r || kj_csr_rows_load(&inner, s, "S", handle->preparation, error)) &&
              kj_join_keyed_rows((kj_block){outer.rows, outer.count}, r_precursors,
                                 (kj_block){s_rows->rows, s_rows->count}, s_precursors,
                                 &handle->settings, &results, &handle->record, error);
    kj_csr_rows_release(&outer);
    kj_csr_rows_release(&inner);
    return kj_conclude_join(handle, &to, ok);
}

knnjoin_status knnjoin_join_csr(knnjoin *handle, const knnjoin_csr *r, const knnjoin_csr *s,
                                knnjoin_callback callback, void *user) {
    return knnjoin_join_csr_window(handle, r, NULL, s, NULL, callback, user);
}
