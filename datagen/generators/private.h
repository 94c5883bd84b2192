/* What only the files of this folder, and their tests, use. */
#ifndef KJ_GENERATORS_PRIVATE_H
#define KJ_GENERATORS_PRIVATE_H

#include "base/map.h"
#include "base/random.h"
#include "datagen/generators/settings.h"
#include "datagen/sink.h"

/* tally.c */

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

/* What one kind of generator supplies. Each row has its own random sequence.
 *
 * C leaves the order of operands and arguments open, so no expression may draw twice. */

enum { KJ_ROW_NAME_SIZE = 64 };

typedef struct {
    uint64_t number; /* of the row */
    kj_random random;
    kj_tally tally;              /* empty at first */
    char name[KJ_ROW_NAME_SIZE]; /* likewise */
    kj_precursor precursor;
} kj_draft;

typedef struct {
    const char *name;
    uint32_t dims, nnz; /* the defaults */
    bool stand_in;      /* it imitates real data, which fixes dims and nnz */
    uint32_t (*most_nnz)(const kj_generator *generator);
    void (*draw)(const kj_generator *generator, kj_draft *draft);
} kj_model;

extern const kj_model kj_uniform_model, kj_zipf_model, kj_spectra_model, kj_peptides_model;

#endif
