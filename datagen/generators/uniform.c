/* Exactly nnz dimensions a row, all equally likely, with weights uniform in (0, 1]. */
#include "datagen/generators/private.h"

enum { FLOAT_STEPS = 1 << 24 };

static uint32_t most_nnz(const kj_generator *generator) {
    return generator->nnz;
}

static void draw(const kj_generator *generator, kj_draft *draft) {
    while (draft->tally.count < generator->nnz) {
        uint32_t dim = (uint32_t)kj_random_below(&draft->random, generator->dims);
        uint32_t steps = 1 + (uint32_t)kj_random_below(&draft->random, FLOAT_STEPS);
        *kj_tally_at(&draft->tally, dim) = (float)steps / FLOAT_STEPS;
    }
}

const kj_model kj_uniform_model = {
    .name = "uniform",
    .dims = 10000,
    .nnz = 100,
    .most_nnz = most_nnz,
    .draw = draw,
};
