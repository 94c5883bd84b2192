#include "kernels/tuned/dictionary.h"

#include <string.h>

#include "base/memory.h"
#include "base/slot.h"
#include "kernels/tuned/simd.h"
#include "kernels/tuned/summary.h"

enum { ALWAYS_DIRECT = 1 << 16, MOST_DIRECT = 1 << 21, STEP = 16 };

static inline uint32_t key_of(bool by_sign, const uint32_t *dims, const float *weights, size_t at) {
    return by_sign ? 2 * dims[at] + (weights[at] < 0) : dims[at];
}

static inline uint32_t hashed_slot(const uint32_t *keys, uint32_t last, uint32_t key) {
    uint32_t slot = (uint32_t)kj_hash_slot(key, (size_t)last + 1);
    while (keys[slot] && keys[slot] != key + 1)
        slot = (slot + 1) & last;
    return slot;
}

/* Returns through *most_terms how many terms the table may be given. */
static bool make_table(kj_context *context, kj_dictionary *dictionary, kj_block rows,
                       size_t look_ups, size_t *most_terms) {
    size_t features;
    size_t extent = kj_extent_of(rows, &features);
    extent <<= dictionary->by_sign;
    *most_terms = KJ_MAX(rows.rows[0].nnz, KJ_MIN(features, KJ_MOST_TERMS));
    bool direct =
        extent <= ALWAYS_DIRECT || extent <= KJ_MIN(16 * features + look_ups, MOST_DIRECT);
    /* Beyond a quarter of the memory limit, the smaller kind is taken. */
    direct &= extent <= KJ_MAX(context->memory_limit / 4 / sizeof(uint32_t), 4 * *most_terms);
    size_t slots = extent + 1;
    if (!direct)
        for (slots = 2; slots < 2 * *most_terms;)
            slots *= 2;
    size_t items = direct ? slots : 2 * slots;
    if (!kj_fit(context, dictionary->table, items))
        return false;
    dictionary->terms = memset(dictionary->table.items, 0, items * sizeof(uint32_t));
    dictionary->keys = direct ? NULL : dictionary->terms + slots;
    dictionary->last = (uint32_t)(slots - 1);
    return true;
}

/* For a table that cannot overflow. Marking first takes no branch on the data. */
static void number_all(kj_dictionary *dictionary, kj_block rows) {
    uint32_t *terms = dictionary->terms;
    for (const kj_row *row = rows.rows; row < rows.rows + rows.count; row++) {
        kj_row own = *row;
        if (dictionary->by_sign)
            for (size_t i = 0; i < own.nnz; i++)
                terms[key_of(true, own.dims, own.weights, i)] = UINT32_MAX;
        else
#pragma GCC unroll 4
            for (size_t i = 0; i < own.nnz; i++)
                terms[own.dims[i]] = UINT32_MAX;
    }
    uint32_t count = 0;
    for (size_t slot = 0, last = dictionary->last; slot < last; slot++) {
        count -= terms[slot];
        terms[slot] &= count;
    }
    dictionary->count = count;
}

static void number_while_room(kj_dictionary *dictionary, kj_block *rows, size_t most_terms) {
    uint32_t *keys = dictionary->keys;
    uint32_t count = 0;
    size_t taken = 0;
    for (; taken < rows->count && count + rows->rows[taken].nnz <= most_terms; taken++) {
        kj_row row = rows->rows[taken];
        for (size_t i = 0; i < row.nnz; i++) {
            uint32_t key = key_of(dictionary->by_sign, row.dims, row.weights, i);
            uint32_t slot = keys ? hashed_slot(keys, dictionary->last, key) : key;
            if (dictionary->terms[slot])
                continue;
            dictionary->terms[slot] = ++count;
            if (keys)
                keys[slot] = key + 1;
        }
    }
    dictionary->count = count;
    rows->count = taken;
}

bool kj_dictionary_make(kj_context *context, kj_dictionary *dictionary, bool by_sign,
                        size_t look_ups, kj_block *rows) {
    size_t most_terms;
    dictionary->by_sign = by_sign;
    if (!make_table(context, dictionary, *rows, look_ups, &most_terms))
        return false;
    if (!dictionary->keys && dictionary->last <= most_terms)
        number_all(dictionary, *rows);
    else
        number_while_room(dictionary, rows, most_terms);
    return true;
}

void kj_dictionary_renumber(kj_dictionary *dictionary, const uint32_t *renumbered) {
    for (size_t slot = 0, last = dictionary->last; slot <= last; slot++)
        dictionary->terms[slot] = renumbered[dictionary->terms[slot]];
}

static inline void look_up_step(const uint32_t *by_slot, const uint32_t *slots, uint32_t *terms) {
#pragma GCC unroll 16
    for (size_t at = 0; at < STEP; at++)
        terms[at] = by_slot[slots[at]];
}

void kj_look_up_terms(const kj_dictionary *dictionary, const uint32_t *dims, const float *weights,
                      size_t count, uint32_t *terms) {
    const uint32_t *by_slot = dictionary->terms;
    const uint32_t *keys = dictionary->keys;
    uint32_t last = dictionary->last;
    bool by_sign = dictionary->by_sign;
    if (keys) {
        for (size_t i = 0; i < count; i++)
            terms[i] = by_slot[hashed_slot(keys, last, key_of(by_sign, dims, weights, i))];
        return;
    }
    if (by_sign) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            terms[i] = (uint32_t)KJ_MIN((int32_t)dims[i], (int32_t)last) * 2 + (weights[i] < 0);
        dims = terms;
    }
    size_t i = 0;
    for (; i + STEP <= count; i += STEP) {
        int32_t slots[STEP];
        for (size_t at = 0; at < STEP; at++)
            slots[at] = KJ_MIN((int32_t)dims[i + at], (int32_t)last);
        look_up_step(by_slot, (uint32_t *)slots, terms + i);
    }
    for (; i < count; i++)
        terms[i] = by_slot[KJ_MIN(dims[i], last)];
}

void kj_look_up_row(const kj_dictionary *dictionary, const kj_row *row, size_t first, size_t count,
                    uint32_t *terms) {
    const uint32_t *dims = row->dims + first;
    if (dictionary->keys || dictionary->by_sign || count < STEP ||
        dims[count - 1] > dictionary->last) {
        kj_look_up_terms(dictionary, dims, row->weights + first, count, terms);
        return;
    }
    for (size_t i = 0; i + STEP < count; i += STEP)
        look_up_step(dictionary->terms, dims + i, terms + i);
    look_up_step(dictionary->terms, dims + count - STEP, terms + count - STEP);
}
