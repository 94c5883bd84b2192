/* What a generator is asked for. */
#ifndef KJ_GENERATORS_SETTINGS_H
#define KJ_GENERATORS_SETTINGS_H

#include <stdint.h>

typedef enum {
    KJ_GENERATE_UNIFORM,
    KJ_GENERATE_ZIPF,
    KJ_GENERATE_SPECTRA,
    KJ_GENERATE_PEPTIDES
} kj_generator_kind;

typedef enum {
    KJ_WEIGHTS_DRAWN, /* the generator's own */
    KJ_WEIGHTS_ONES,
    KJ_WEIGHTS_INTEGERS,
    KJ_WEIGHTS_SIGNED,
} kj_generator_weights;

/* A plain value. The fields after `kind` are also the setter's keys. */
typedef struct {
    kj_generator_kind kind;
    uint64_t rows;
    uint32_t dims; /* fixed for spectra */
    uint32_t nnz;  /* in every row for uniform, the mean for zipf; fixed (0) for spectra */
    uint64_t seed;
    kj_generator_weights weights; /* always drawn for spectra */
    uint64_t distinct;            /* rows are copies of the seed's first so many; 0 for no copies */
} kj_generator;

#endif
