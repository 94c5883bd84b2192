#include "harness/engine/storage/keyed_rows.h"

#include <math.h>

#include "datagen/reading/entries.h"

bool kj_keyed_rows_resize(kj_keyed_rows *list, size_t count, kj_error *error) {
    bool ok = kj_reserve(&list->rows, &list->row_capacity, count + 1, sizeof *list->rows, error) &&
              kj_reserve(&list->keys, &list->key_capacity, count + 1, sizeof *list->keys, error);
    list->count = ok ? count : 0;
    return ok;
}

bool kj_keyed_rows_sort(kj_keyed_rows *list, kj_error *error) {
    size_t sorted = 1;
    while (sorted < list->count && list->keys[sorted - 1] <= list->keys[sorted])
        sorted++;
    if (sorted >= list->count)
        return true;
    kj_entries order = {0};
    kj_row *rows = kj_allocate(list->count, sizeof *rows, error);
    bool ok = rows != NULL;
    for (size_t i = 0; ok && i < list->count; i++)
        ok = kj_entries_add(&order, kj_entry_of_number(list->keys[i], i), error);
    ok = ok && kj_entries_sort_by_number(&order, error);
    for (size_t i = 0; ok && i < list->count; i++) {
        rows[i] = list->rows[(size_t)order.items[i].value];
        list->keys[i] = kj_number_of_entry(order.items[i]);
    }
    if (ok)
        memcpy(list->rows, rows, list->count * sizeof *rows);
    free(rows);
    kj_entries_release(&order);
    return ok;
}

void kj_keyed_rows_release(kj_keyed_rows *list) {
    free(list->rows);
    free(list->keys);
    *list = (kj_keyed_rows){0};
}

/* The ends of the window around a finite key. Neither falls as the key rises. */
static double window_start(kj_tolerance window, double key) {
    return key * (1 - 1e-12 - (window.unit == KJ_PPM ? window.amount * 1e-6 : 0)) -
           (window.unit == KJ_PPM ? 0 : window.amount);
}

static double window_end(kj_tolerance window, double key) {
    return key + kj_reach_at(window, key);
}

/* How many windows have that end of theirs below `bound`. */
static uint32_t count_below(double (*end_of)(kj_tolerance, double), kj_tolerance window,
                            const double *keys, size_t count, double bound) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (isfinite(keys[middle]) && end_of(window, keys[middle]) < bound)
            low = middle + 1;
        else
            high = middle;
    }
    return (uint32_t)low;
}

kj_span kj_rows_reaching(kj_tolerance window, const double *r_keys, size_t count, double least,
                         double most) {
    uint32_t first = count_below(window_end, window, r_keys, count, least);
    uint32_t end = count_below(window_start, window, r_keys, count, nextafter(most, INFINITY));
    return (kj_span){first, KJ_MAX(first, end)};
}

uint64_t kj_find_spans(kj_tolerance window, kj_keyed_block r, kj_keyed_block s, kj_span *spans) {
    uint64_t pairs = 0;
    kj_span span = {0};
    for (size_t i = 0; i < r.count; i++) {
        double start = window_start(window, r.keys[i]);
        double end = window_end(window, r.keys[i]);
        while (span.first < s.count && s.keys[span.first] < start)
            span.first++;
        while (span.end < s.count && s.keys[span.end] <= end && isfinite(s.keys[span.end]))
            span.end++;
        spans[i] = span;
        pairs += span.end - span.first;
    }
    return pairs;
}
