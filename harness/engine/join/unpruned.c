#include "harness/engine/join/unpruned.h"

#include "base/memory.h"
#include "base/slot.h"

enum { FIRST_BITS = 10, DIMENSION_BITS = 0x7FFFFFFF };

static kj_frequency *find_slot(const kj_frequencies *table, uint32_t dim) {
    size_t mask = ((size_t)1 << table->bits) - 1;
    size_t at = kj_hash_slot(dim, mask + 1);
    while (table->slots[at].taken && table->slots[at].dim != dim)
        at = (at + 1) & mask;
    return &table->slots[at];
}

static bool grow(kj_frequencies *table, kj_error *error) {
    kj_frequencies grown = {.bits = table->slots ? table->bits + 1 : FIRST_BITS,
                            .used = table->used};
    grown.slots = kj_allocate((size_t)1 << grown.bits, sizeof *grown.slots, error);
    if (!grown.slots)
        return false;
    for (size_t i = 0; table->slots && i < (size_t)1 << table->bits; i++)
        if (table->slots[i].taken)
            *find_slot(&grown, table->slots[i].dim) = table->slots[i];
    free(table->slots);
    *table = grown;
    return true;
}

static bool empty(kj_frequencies *table, kj_error *error) {
    free(table->slots);
    *table = (kj_frequencies){0};
    return grow(table, error);
}

static bool add_row(kj_frequencies *table, const kj_row *row, kj_error *error) {
    for (uint32_t i = 0; i < row->nnz; i++) {
        kj_frequency *slot = find_slot(table, row->dims[i]);
        table->used += !slot->taken;
        *slot = (kj_frequency){row->dims[i] & DIMENSION_BITS, true, slot->rows + 1};
        if (2 * table->used > (size_t)1 << table->bits && !grow(table, error))
            return false;
    }
    return true;
}

bool kj_frequencies_count(kj_frequencies *table, kj_block r, kj_error *error) {
    bool ok = empty(table, error);
    for (size_t i = 0; ok && i < r.count; i++)
        ok = add_row(table, &r.rows[i], error);
    return ok;
}

uint64_t kj_shared_products(const kj_frequencies *table, kj_block s) {
    uint64_t products = 0;
    for (size_t row = 0; row < s.count; row++)
        for (uint32_t i = 0; i < s.rows[row].nnz; i++)
            products += find_slot(table, s.rows[row].dims[i])->rows;
    return products;
}

/* The table follows the span, as it slides over S. */
bool kj_count_products_in_spans(kj_frequencies *table, kj_block r, kj_block s, const kj_span *spans,
                                uint64_t *products, kj_error *error) {
    if (!empty(table, error))
        return false;
    kj_span held = {0};
    for (size_t row = 0; row < r.count; row++) {
        for (; held.first < KJ_MIN(spans[row].first, held.end); held.first++)
            for (uint32_t i = 0; i < s.rows[held.first].nnz; i++)
                find_slot(table, s.rows[held.first].dims[i])->rows--;
        held = (kj_span){spans[row].first, KJ_MAX(held.end, spans[row].first)};
        for (; held.end < spans[row].end; held.end++)
            if (!add_row(table, &s.rows[held.end], error))
                return false;
        *products += kj_shared_products(table, (kj_block){r.rows + row, 1});
    }
    return true;
}
