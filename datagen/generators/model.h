/* What one kind of generator supplies. Each row has its own random sequence.
 *
 * C leaves the order of operands and arguments open, so no expression may draw twice. */
#ifndef KJ_GENERATORS_MODEL_H
#define KJ_GENERATORS_MODEL_H

#include "base/random.h"
#include "datagen/generators/settings.h"
#include "datagen/generators/tally.h"
#include "datagen/sink.h"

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
