#include "kernels/tuned/costs.h"

#define GIVEN FITTED

static const kj_costs plain_costs = {
#define FITTED(name, plain, avx2, avx512) .name = (plain),
#include "kernels/tuned/cost_table.h"
#undef FITTED
};

static const kj_costs avx2_costs = {
#define FITTED(name, plain, avx2, avx512) .name = (avx2),
#include "kernels/tuned/cost_table.h"
#undef FITTED
};

static const kj_costs avx512_costs = {
#define FITTED(name, plain, avx2, avx512) .name = (avx512),
#include "kernels/tuned/cost_table.h"
#undef FITTED
};

/* NEON borrows the column of AVX2. */
const kj_costs *kj_costs_for(kj_isa isa) {
    return isa == KJ_ISA_SCALAR ? &plain_costs : isa == KJ_ISA_AVX512 ? &avx512_costs : &avx2_costs;
}
