/* Counts the products on shared dimensions: the work of a join that prunes nothing. */
#include "base/memory.h"
#include "harness/engine/join/private.h"

static bool empty(kj_map *table, kj_error *error) {
    kj_map_release(table);
    return kj_map_reserve(table, 0, error);
}

static bool add_row(kj_map *table, const kj_row *row, kj_error *error) {
    return kj_map_count(table, row->dims, row->nnz, error);
}

bool kj_frequencies_count(kj_map *table, kj_block r, kj_error *error) {
    bool ok = empty(table, error);
    for (size_t i = 0; ok && i < r.count; i++)
        ok = add_row(table, &r.rows[i], error);
    return ok;
}

uint64_t kj_shared_products(const kj_map *table, kj_block s) {
    uint64_t products = 0;
    for (size_t row = 0; row < s.count; row++)
        for (uint32_t i = 0; i < s.rows[row].nnz; i++) {
            uint32_t value = kj_map_find(table, s.rows[row].dims[i], NULL)->value;
            products += value - (value > 0);
        }
    return products;
}

/* The table follows the span, as it slides over S. */
bool kj_count_products_in_spans(kj_map *table, kj_block r, kj_block s, const kj_span *spans,
                                uint64_t *products, kj_error *error) {
    if (!empty(table, error))
        return false;
    kj_span held = {0};
    for (size_t row = 0; row < r.count; row++) {
        for (; held.first < KJ_MIN(spans[row].first, held.end); held.first++)
            for (uint32_t i = 0; i < s.rows[held.first].nnz; i++)
                kj_map_find(table, s.rows[held.first].dims[i], NULL)->value--;
        held = (kj_span){spans[row].first, KJ_MAX(held.end, spans[row].first)};
        for (; held.end < spans[row].end; held.end++)
            if (!add_row(table, &s.rows[held.end], error))
                return false;
        *products += kj_shared_products(table, (kj_block){r.rows + row, 1});
    }
    return true;
}
