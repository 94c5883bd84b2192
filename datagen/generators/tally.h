/* The row being generated: weights summed by dimension, with a running count of distinct ones. */
#ifndef KJ_GENERATORS_TALLY_H
#define KJ_GENERATORS_TALLY_H

#include "base/map.h"
#include "datagen/sink.h"

typedef struct {
    uint32_t dim;
    float weight;
} kj_tally_entry;

typedef struct {
    kj_tally_entry *entries; /* in order of arrival */
    uint32_t count;
    kj_map places;         /* from each dimension to its place in `entries` plus 1 */
    kj_tally_entry *spare; /* for sorting */
    uint32_t *dims;        /* the finished row */
    float *weights;
} kj_tally;

/* For rows of up to `capacity` distinct dimensions. Release it after a failure too. */
bool kj_tally_create(kj_tally *tally, uint32_t capacity, kj_error *error);
void kj_tally_release(kj_tally *tally);

/* The weight of `dim`, which starts at 0 and must not end there. */
static inline float *kj_tally_at(kj_tally *tally, uint32_t dim) {
    kj_map_entry *slot = kj_map_find(&tally->places, dim, NULL);
    if (slot->value == 0) {
        tally->entries[tally->count] = (kj_tally_entry){.dim = dim};
        kj_map_fill(&tally->places, slot, dim, ++tally->count);
    }
    return &tally->entries[slot->value - 1].weight;
}

void kj_tally_scale_to_norm(kj_tally *tally, double norm);

/* Empties the tally into a row, which is valid until the next call. */
kj_row kj_tally_finish(kj_tally *tally, uint32_t id);

#endif
