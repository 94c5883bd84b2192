/* Rows in memory, in the order of their keys. */
#ifndef KJ_STORAGE_KEYED_ROWS_H
#define KJ_STORAGE_KEYED_ROWS_H

#include "base/error.h"
#include "base/quantity.h"
#include "kernels/kernel.h"

/* The keys never fall. That of a row without a precursor is infinite. */
typedef struct {
    const kj_row *rows;
    const double *keys;
    size_t count;
} kj_keyed_block;

static inline kj_keyed_block kj_keyed_part(kj_keyed_block whole, size_t first, size_t end) {
    return (kj_keyed_block){whole.rows + first, whole.keys + first, end - first};
}

/* Starts zeroed. */
typedef struct {
    kj_row *rows;
    double *keys; /* above 0 */
    size_t count, row_capacity, key_capacity;
} kj_keyed_rows;

/* Makes `count` items of undefined value. */
bool kj_keyed_rows_resize(kj_keyed_rows *list, size_t count, kj_error *error);

/* Equal keys keep their order. */
bool kj_keyed_rows_sort(kj_keyed_rows *list, kj_error *error);

static inline kj_keyed_block kj_keyed_rows_view(const kj_keyed_rows *list) {
    return (kj_keyed_block){list->rows, list->keys, list->count};
}

void kj_keyed_rows_release(kj_keyed_rows *list);

/* The rows of `r` whose windows meet the keys from `least` to `most`. */
kj_span kj_rows_reaching(kj_tolerance window, const double *r_keys, size_t count, double least,
                         double most);

/* Writes the span of `s` in the window of each row of `r`, all of which have keys. Returns the
 * number of those pairs. */
uint64_t kj_find_spans(kj_tolerance window, kj_keyed_block r, kj_keyed_block s, kj_span *spans);

#endif
