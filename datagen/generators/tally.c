/* The row being generated: weights summed by dimension, with a running count of distinct ones. */
#include <math.h>

#include "base/memory.h"
#include "datagen/generators/private.h"

enum { DIGIT_BITS = 8, DIGIT_VALUES = 1 << DIGIT_BITS };

bool kj_tally_create(kj_tally *tally, uint32_t capacity, kj_error *error) {
    *tally = (kj_tally){
        .entries = kj_allocate(capacity, sizeof *tally->entries, error),
        .spare = kj_allocate(capacity, sizeof *tally->spare, error),
        .dims = kj_allocate(capacity, sizeof *tally->dims, error),
        .weights = kj_allocate(capacity, sizeof *tally->weights, error),
    };
    return tally->entries && tally->spare && tally->dims && tally->weights &&
           kj_map_reserve(&tally->places, capacity, error);
}

void kj_tally_release(kj_tally *tally) {
    free(tally->entries);
    kj_map_release(&tally->places);
    free(tally->spare);
    free(tally->dims);
    free(tally->weights);
}

void kj_tally_scale_to_norm(kj_tally *tally, double norm) {
    double squares = 0;
    for (uint32_t i = 0; i < tally->count; i++)
        squares += (double)tally->entries[i].weight * tally->entries[i].weight;
    double factor = norm / sqrt(squares);
    for (uint32_t i = 0; i < tally->count; i++)
        tally->entries[i].weight = (float)(tally->entries[i].weight * factor);
}

/* One pass of a radix sort. */
static void sort_by_digit(kj_tally *tally, unsigned shift) {
    kj_tally_entry *from = tally->entries;
    kj_tally_entry *to = tally->spare;
    uint32_t count = tally->count;
    uint32_t starts[DIGIT_VALUES + 1] = {0};
    for (uint32_t i = 0; i < count; i++)
        starts[(from[i].dim >> shift) % DIGIT_VALUES + 1]++;
    for (size_t digit = 1; digit < DIGIT_VALUES; digit++)
        starts[digit] += starts[digit - 1];
    for (uint32_t i = 0; i < count; i++)
        to[starts[(from[i].dim >> shift) % DIGIT_VALUES]++] = from[i];
    tally->entries = to;
    tally->spare = from;
}

kj_row kj_tally_finish(kj_tally *tally, uint32_t id) {
    kj_row row = {tally->dims, tally->weights, tally->count, id};
    uint64_t bits_in_use = 0;
    for (uint32_t i = 0; i < row.nnz; i++)
        bits_in_use |= tally->entries[i].dim;
    for (unsigned shift = 0; bits_in_use >> shift; shift += DIGIT_BITS)
        sort_by_digit(tally, shift);
    for (uint32_t i = 0; i < row.nnz; i++) {
        tally->dims[i] = tally->entries[i].dim;
        tally->weights[i] = tally->entries[i].weight;
    }
    kj_map_clear(&tally->places);
    tally->count = 0;
    return row;
}
